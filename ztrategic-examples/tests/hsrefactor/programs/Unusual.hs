{-# LANGUAGE NPlusKPatterns, TypeOperators #-}
{- Pragmas, and syntax that is seldom seen. In C this would start with
#include <stdio.h>
-}
module Main (main, totals) where

infixl 7 &&
type a && b = (a, b)

both :: Bool && Bool -> Bool
both (a, b) = a && b == False

{-# INLINE countdown #-}
countdown :: Int -> [Int]
countdown (n+1) = [n] ++ countdown n
countdown _ = [-1] ++ []

mdo :: Int -> Bool
mdo rec | (-1) < rec = even rec == False && yes where {-# INLINE yes #-}
                                                      yes = True
mdo rec | [-1] == [rec] = ({-# SCC "last" #-} odd rec) == True && False
        | otherwise = True && {-# SCC other #-} if odd rec || False then True else False

total xs | xs == [] = 0
         | otherwise = sum xs
totals = map total

main :: IO ()
main = do
  {-# SCC "first" #-} print (map both [(False, True), (True, False)])
  (-2, 1) `seq` print (countdown 3)
  let {-# NOINLINE (+++) #-}
      infixr 6 +++
      a +++ b = b ++ a
  {-# SCC second #-}
    print ([1] +++ [2] ++ [3], mdo 1 == False)
  id $ {-# SCC "block" #-} do
    (n+2) <- return (5 :: Int)
    print (map mdo [-3, -1, 0, n])
    print n
  {-# SCC "end" #-} print $ total [1, 2]
