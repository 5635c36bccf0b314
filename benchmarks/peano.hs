data N = Z | S N

plus Z n = n
plus (S k) n = S (plus k n)

times Z _ = Z
times (S k) n = plus n (times k n)

power _ Z = S Z
power m (S k) = times (power m k) m

number :: Int -> N
number n = if n == 0 then Z else S (number (n - 1))

count :: Int -> N -> Int
count acc Z = acc
count acc (S k) = seq acc (count (acc + 1) k)

main = print (count 0 (power (number 3) (number 13)))
