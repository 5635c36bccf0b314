import Prelude hiding (filter)

filter _ [] = []
filter test (x : rest) = if test x then x : filter test rest else filter test rest

from :: Int -> [Int]
from n = n : from (n + 1)

sieve :: [Int] -> [Int]
sieve [] = []
sieve (p : rest) = p : sieve (filter (\x -> mod x p /= 0) rest)

main = print (head (drop 1499 (sieve (from 2))))
