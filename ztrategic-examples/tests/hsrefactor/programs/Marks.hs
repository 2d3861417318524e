-- Marks a class, in the style of a first-year student.
module Main where

import Control.Monad (forM_, when)
import Data.List

data Student = Student { name :: String, marks :: [Int] }

infixl 6 <+>
(<+>) :: [a] -> [a] -> [a]
a <+> b = b ++ a

passed :: Student -> Bool
passed s = if marks s == [] then False else sum (marks s) >= 10 * length (marks s)

absent s = if length (marks s) == 0 then True else False

describe :: Student -> String
describe s	| absent s == True = name s ++ [':'] ++ " absent"
		| passed s == False && even (length (name s)) == False = ['!'] ++ name s
		| otherwise = "ok" <+> [' '] ++ name s

unmarked null s = null && marks s == []

main :: IO ()
main = do
  let group = [Student "Ana" [12, 15], Student "Rui" [3], Student "Eva" []]
      names = map name group
  forM_ group $ \s -> do
    putStrLn $ describe s -- one line each
    when (passed s == True) $ do print (marks s)
                                 print $ [length (marks s) == 2] ++ [unmarked True s]
  print $names \\ ["Ana", "Rui", "Eva"] == []
  print [n|n<-names, (n `elem` ["Rui"]) == False]
  print (False && True == False, True == -- the second is the operand
           (False || True))
