"""Every name of the prelude: what it gives, what it leaves unevaluated, and the space it takes."""

import re
from pathlib import Path

import pytest

from lampi import Session
from lampi.prelude import PRELUDE
from tests.runtime.running import failure, value

NAMES = [name for name in PRELUDE.scope().names() if name in PRELUDE.items]

VALUES = {
    '(id 1, const 2 (error "unused" : Int), flip (-) 1 10, compose show not True)': (
        '(1, 2, 9, "False")'
    ),
    '(fst (1, div 1 0), snd (div 1 0, "b"), fromMaybe 0 (Just 1), fromMaybe 0 Nothing)': (
        '(1, "b", 1, 0)'
    ),
    "seq [div 1 0] 1": "1",
    "(head [1, 2], tail [1, 2], [1] ++ [2], reverse [1, 2, 3])": "(1, [2], [1, 2], [3, 2, 1])",
    "(map abs [-1, 2], parMap abs [-3], filter (λn. n > 1) [1, 2])": "([1, 2], [3], [2])",
    "take 3 (concatMap (replicate 2) (iterate (λn. n + 1) 1))": "[1, 1, 2]",
    "take 1 (parMap id (iterate id 1))": "[1]",
    "(foldr (-) 0 [1, 2, 3], foldl (-) 0 [1, 2, 3])": "(2, -6)",
    "foldr const 0 (iterate id 1)": "1",
    "(length [div 1 0], sum (range 1 100), sum [])": "(1, 5050, 0)",
    "(all id [], any id [], all id (iterate not True), any id (iterate not False))": (
        "(True, False, False, True)"
    ),
    '(take (-1) [1], take 5 [1], take 1 (1 :: error "unused"))': "([], [1], [1])",
    "(drop (-1) [1], drop 5 [1], takeWhile (λn. n < 2) [1, 2, 1])": "([1], [], [1])",
    '(zip [1, 2] ["a"], zipWith (+) [] (error "unused" : List Int))': '([(1, "a")], [])',
    "(range 2 1, range 2 2, replicate (-1) 0, take 2 (range 1 1000000000000))": (
        "([], [2], [], [1, 2])"
    ),
    "((2 + 3 : Nat), (2 * 3 : Nat), toInt 40, toNat 3, toNat (-3))": "(5, 6, 40, 3, 0)",
    "map (λ(n : Nat). (n == 1, n < 1)) [0, 1, 2]": (
        "[(False, True), (True, False), (False, False)]"
    ),
    "(div 7 (-2), mod 7 (-2), min 1 2, max 1 2)": "(-4, -1, 1, 2)",
    "(map absFloat [-1.5, -0.0, 2], minFloat 1 2, maxFloat 1 2)": "([1.5, 0.0, 2.0], 1.0, 2.0)",
    "map (λf. f (-2.5)) [round, floor, ceiling, truncate]": "[-2, -3, -2, -2]",
    "sqrt (toFloat 9)": "3.0",
    "(1e308 * -10.0, 0.0 * infinity, nan == nan)": "(-infinity, nan, False)",
    '(show (Just [1]), show "a", showFixed 1 (-0.01), showFixed 0 2.7)': (
        r'("Just [1]", "\"a\"", "0.0", "3")'
    ),
    "stringLength (show (replicate 2000 0))": "6000",
    'map parseInt [" +12 ", "-3", "1.0", "", "1_000", "١"]': (
        "[Just 12, Just (-3), Nothing, Nothing, Nothing, Nothing]"
    ),
    'map parseFloat ["3", "-.5", "1E-1", "nan", "1e999", "."]': (
        "[Just 3.0, Just (-0.5), Just 0.1, Nothing, Nothing, Nothing]"
    ),
    '(stringLength "𝔹λ", sliceString (-5) 2 "abc", sliceString 1 99 "abc", trim " a ")': (
        '(2, "ab", "bc", "a")'
    ),
    '(split "," "a,,b", split "" "ab", join "-" ["a", "b"])': '(["a", "", "b"], ["a", "b"], "a-b")',
    r'(words " a \t b", lines "a\r\n\nb\n", lines "")': '(["a", "b"], ["a", "", "b"], [])',
    '(unlines ["a", "b"], unlines [])': r'("a\nb\n", "")',
    'map decodeUtf8 [encodeUtf8 "λ", bytes [255]]': '[Just "λ", Nothing]',
    "map byteValues (chunkBytes 2 (joinBytes [bytes [1], bytes [2, 3]]))": "[[1, 2], [3]]",
    "(bytes [1] ++ bytes [2], bytes [1] == bytes [1])": "(bytes [1, 2], True)",
    "(sliceBytes 1 2 (bytes [1, 2, 3]), bytesLength (bytes [0]))": "(bytes [2], 1)",
    "runST (do { r <- newRef 0; mapM (λn. do { modifyRef r ((+) n); readRef r }) [1, 2, 3] })": (
        "[1, 3, 6]"
    ),
    "(until (> 9) (* 2) 1, curry fst 1 2, uncurry const (1, undefined), id $! 1)": "(16, 1, 1, 1)",
    "(maybe 0 succ (Just 1), maybe 0 pred Nothing, map (either id negate) [Left 1, Right 1])": (
        "(2, 0, [1, -1])"
    ),
    '(isJust (Just 1), isNothing (Just 1), fromJust (Just 1), mapMaybe parseInt (words "1 a"))': (
        "(True, False, 1, [1])"
    ),
    "(null [], null [1..], last [1, 2], init [1, 2], [5..] !! 2, lengthNat [1])": (
        "(True, False, 2, [1], 7, 1)"
    ),
    "(splitAt 1 [1, 2], dropWhile odd [1, 2, 3], break even [1, 2, 3], partition odd [1..4])": (
        "(([1], [2]), [2, 3], ([1], [2, 3]), [1, 3], [2, 4])"
    ),
    "map (take 2 . fst) [span (> 0) [1..], partition odd [1..], unzip (zip [1..] [2..])]": (
        "[[1, 2], [1, 3], [1, 2]]"
    ),
    "map (take 3) [repeat 1, cycle [1, 2], concat (repeat [0]), nub [1..], scanl1 (+) [1..]]": (
        "[[1, 1, 1], [1, 2, 1], [0, 0, 0], [1, 2, 3], [1, 3, 6]]"
    ),
    "letrec xs = scanl (+) 1 xs in take 4 xs": "[1, 2, 4, 8]",
    "unzip3 (zip3 [1, 2] [3..] [True])": "([1], [3], [True])",
    "(foldr1 (-) [1, 2, 3], foldl1 (-) [1, 2, 3], foldl' (-) 0 [1], scanr (-) 0 [1, 2])": (
        "(2, -4, -1, [-1, 2, 0])"
    ),
    "(scanr1 (-) [1, 2], and [], or [], and (cycle [True, False]), or (repeat True))": (
        "([-1, 2], True, False, False, True)"
    ),
    "(product [1..5], product [], minimum [2, 1], notElem 1 [2], nub [2, 1, 2], lookup 1 [])": (
        "(120, 1, 1, True, [2, 1], Nothing)"
    ),
    "sortBy (comparing fst) [(2, 1), (1, 2), (2, 0), (1, 1), (0, 5)]": (
        "[(0, 5), (1, 2), (1, 1), (2, 1), (2, 0)]"
    ),
    "[quotRem m n | m <- [7, -7], n <- [2, -2]]": "[(3, 1), (-3, 1), (-3, -1), (3, -1)]",
    "(divMod (-7) 2, gcd 0 0, gcd (-4) 6, gcd 4 (-6), lcm 4 (-6), lcm 3 0, lcm 0 0)": (
        "((-4, 1), 0, 2, 2, 12, 0, 0)"
    ),
    "(map signum [-2, 0, 2], signum (-2.5), subtract 1 3, fromIntegral 2 / 4, 0 ^ 0, 2 ^ 70)": (
        "([-1, 0, 1], -1.0, 2, 0.5, 1, 1180591620717411303424)"
    ),
    "(pred (0 : Nat), negate (1 : Nat), (2 : Nat) ^ 3)": "(0, 0, 8)",
    "(exp 0, log 1, cos pi, 4 * atan 1 == pi, 4 ** 0.5, logBase 2 8, recip 4)": (
        "(1.0, 0.0, -1.0, True, 2.0, 3.0, 0.25)"
    ),
    'map (λf. fromChars (filter f (chars "aΛ1 _"))) [isAlphaNum, isUpper, isLower, isSpace]': (
        '["aΛ1", "Λ", "a", " "]'
    ),
    '(map toUpper (chars "aß"), map digitToInt (chars "7aF"), map intToDigit [7, 10])': (
        "(['A', 'ß'], [7, 10, 15], ['7', 'a'])"
    ),
    'unwords ["a", "b"]': '"a b"',
    "([succ, pred] <*> [1], Just 1 <* Just 2, Just 1 *> Nothing, Just =<< Just 1)": (
        "([2, 0], Just 1, Nothing, Just 1)"
    ),
    "(replicateM 2 [0, 1], sequence_ [Just 1], unless True Nothing, not <$> Right True)": (
        "([[0, 0], [0, 1], [1, 0], [1, 1]], Just (), Just (), Right False)"
    ),
    "runST (foldM (λa n. pure (10 * a + n)) 0 [1, 2, 3])": "123",
}


@pytest.mark.parametrize("source", VALUES)
def test_value(session, source):
    assert value(session, source) == VALUES[source]


def test_foldl_is_strict(session):
    assert "zero" in failure(session, "foldl (λ_ x. x) 0 [div 1 0, 2]")


def test_partial_functions_say_what_was_missing(session):
    assert "no head" in failure(session, "head ([] : List Int)")
    assert "no tail" in failure(session, "tail ([] : List Int)")
    for call in "last []", "init []", "cycle []", "maximum []", "foldr1 (+) []", "foldl1 (+) []":
        assert "empty list" in failure(session, call)
    assert "negative" in failure(session, "[1..] !! (-1)")
    assert "negative" in failure(session, "2 ^ (-1)")
    assert "no value" in failure(session, "log 0")
    assert "no value" in failure(session, "(-1) ** 0.5")


def test_every_name_checks_and_is_documented():
    manual = (Path(__file__).parents[2] / "docs/prelude.md").read_text("utf-8")
    for name in NAMES:
        assert Session().run(f"%type ({name})")[0].type
        assert Session().context.scope.lookup(name).doc, name
        assert re.search(rf"`\(?{re.escape(name)}(?!\w)", manual), name


@pytest.mark.parametrize(
    "loop",
    [
        "sum (map (λn. n * n) (range 1 SIZE))",
        "length (filter (λn. mod n 2 == 0) (range 1 SIZE))",
        "toInt (toNat SIZE)",
        "forEach (range 1 SIZE) (λn. print (show n))",
        "countdown SIZE",
        "mapM_ (print . show) (range 1 SIZE)",
        "maximum (range 1 SIZE)",
        "last (range 1 SIZE)",
        "runST (foldM (λtotal n. pure (total + n)) 0 (range 1 SIZE))",
        "runST (do { r <- newRef 0; forEach (range 1 SIZE) (λn. modifyRef r ((+) n)); readRef r })",
    ],
)
def test_a_loop_keeps_a_flat_high_water_mark(loop):
    session = Session()
    session.run(
        "def countdown (n : Int) : IO Unit =\n"
        '  if n == 0 then pure () else do { print "tick"; countdown (n - 1) }'
    )
    peaks = []
    for size in (100, 1000):
        machine = session.machine(loop.replace("SIZE", str(size)))
        machine.run()
        assert machine.stats.steps > size
        peaks.append((machine.stats.peak_contexts, machine.stats.peak_stacks))
    assert peaks[0] == peaks[1]
