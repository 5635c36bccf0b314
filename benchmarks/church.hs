-- Haskell cannot look under a λ, so the twin applies the numeral to syntax and prints that.
{-# LANGUAGE RankNTypes #-}
newtype Church = Church {run :: forall a. (a -> a) -> a -> a}

two = Church (\s z -> s (s z))
five = Church (\s z -> s (s (s (s (s z)))))
times m n = Church (\s -> run m (run n s))
power m n = Church (run n (run m))

data Term = Z | S Term

display Z = showString "z"
display (S Z) = showString "s z"
display (S rest) = showString "s (" . display rest . showString ")"

main = putStrLn (display (run (power (times two five) five) S Z) "")
