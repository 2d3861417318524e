Do-notation in several monads. Prose such as xs == [] or do { a; b } is not code.

> import Control.Exception
> import Data.Functor.Identity

This monad breaks the laws on purpose: it shows how its operators were grouped. It has no MonadFail.

> data Shown a = Shown String a
> instance Functor Shown where fmap f (Shown s a) = Shown s (f a)
> instance Applicative Shown where
>   pure = Shown "."
>   Shown s f <*> Shown t a = Shown (s ++ t) (f a)
> instance Monad Shown where
>   Shown s a >>= k = let Shown t b = k a in Shown (['('] ++ s ++ " >>= " ++ t ++ ")") b
>   Shown s _ >> Shown t b = Shown (['('] ++ s ++ " >> " ++ t ++ ")") b

> data Pair = Pair Int Int

> grouped = do Shown "a" ()
>              Shown "b" ()
>              Pair x y <- Shown "c" (Pair 1 2)

A block can go on after prose.

>              ~(Just z) <- Shown "d" Nothing
>              (u, _) <- pure (x + y, z)
>              return u

> ones = do { Just x <- [Nothing, Just 1]; [x] }

> captured ok matched = do
>   (x : _) <- Just [ok]
>   [y] <- Just [matched]
>   case x == True of
>     True -> Just (ok, matched, y)
>     False -> Nothing

> main = do
>   let Shown how result = grouped
>   putStrLn how
>   print $ result + 1
>   print (ones, captured True 'm', captured False 'n')
>   print . runIdentity $ do { Identity n <- pure (pure 3); return (n :: Int) }
>   outcome <- try $ do
>     Left n <- return (Right 'x' :: Either Int Char)
>     print n
>   case outcome of
>     Left e -> const (putStrLn "failed") (e :: IOException)
>     Right () -> putStrLn "matched"
>   if null ones == False
>   then do putStrLn "some"
>           putStrLn "more"
>   else putStrLn "none"
