import Control.Monad (ap, liftM)
import Data.List (sort)

data State s a = State (s -> (a, s))

runState :: State s a -> s -> (a, s)
runState (State f) = f

instance Functor (State s) where fmap = liftM
instance Applicative (State s) where { pure x = State (\s -> (x, s)); (<*>) = ap }
instance Monad (State s) where
  m >>= k = State (\s -> case runState m s of (x, t) -> runState (k x) t)

data Tree a = Leaf a | Node (Tree a) (Tree a)

build :: Int -> Tree Int
build 0 = Leaf 0
build n = Node (build (n - 1)) (build (n - 1))

label :: Tree a -> State Int (Tree Int)
label (Leaf _) = State (\n -> seq n (Leaf n, n + 1))
label (Node l r) = do { a <- label l; b <- label r; pure (Node a b) }

total :: Num a => Tree a -> a
total (Leaf x) = x
total (Node l r) = total l + total r

randoms :: Int -> [Int]
randoms n = take n (iterate (\x -> mod (x * 48271) 2147483647) 1)

found :: Int -> Int
found n = let xs = map (\x -> mod x 5000) (randoms n) in length (filter (\x -> elem x xs) [1..n])

main :: IO ()
main = print (total (fst (runState (label (build 19)) 0)), sum (take 100 (drop 50000 (sort (randoms 100000)))), found 2500)
