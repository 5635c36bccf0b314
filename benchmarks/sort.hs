import Data.List (foldl')

data Tree = Leaf | Node Tree Int Tree

insert Leaf x = Node Leaf x Leaf
insert (Node left y right) x =
  if x < y then Node (insert left x) y right else Node left y (insert right x)

listing Leaf rest = rest
listing (Node left x right) rest = listing left (x : listing right rest)

randoms :: [Int]
randoms = iterate (\x -> mod (x * 48271) 2147483647) 1

main = print (sum (zipWith (\x y -> mod (x * y) 1000) [1 .. 30000] sorted))
  where
    sorted = listing (foldl' insert Leaf (take 30000 randoms)) []
