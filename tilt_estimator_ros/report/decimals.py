"""Numbers as decimal text, a whole array at a time: several times quicker than formatting each one.

Text is a uint8 array with a row for each line, in which zero bytes are padding. Numbers are spelt three
digits at a time, by looking up four bytes.
"""

from collections.abc import Iterable, Sequence

import numpy as np

BILLION = 10**9


def _words(texts: Iterable[str]) -> np.ndarray:
    return np.array(list(texts), "S4").view(np.uint32)


_POINT = _words(f".{number:03d}" for number in range(1000))
_DIGITS = _words(f"{number:03d}" for number in range(1000))
# A group of the whole part is blank, or leads with no zeros and perhaps a minus, or follows with its zeros.
_WHOLE = _words(["", *(form.format(number) for form in ("{}", "-{}", "{:03d}") for number in range(1000))])


def spell(values: np.ndarray, decimals: Sequence[int], separator: str) -> np.ndarray:
    """Spell an (N, M) array with 0, 3, 6 or 9 decimals in each column, and `separator` after each number."""
    if not (np.abs(values) < BILLION).all():
        text = np.char.mod("%.17g", values).astype("S32").view(np.uint8).reshape(*values.shape, -1)
        text[..., -1] = ord(separator)
        return text.reshape(len(values), -1)
    scale = 10 ** np.array(decimals, np.int64)
    return spell_billionths(
        np.rint(values * scale).astype(np.int64) * (BILLION // scale), decimals, separator
    )


def spell_billionths(values: np.ndarray, decimals: Sequence[int], separator: str) -> np.ndarray:
    """The same for integers that count billionths, such as stamps in ns, which a float cannot hold."""
    whole, fraction = _divide(np.abs(values), BILLION)
    groups = (len(str(whole.max())) + 2) // 3
    words = np.empty((*values.shape, groups + 3), np.uint32)
    leading = np.where(values < 0, 1001, 1)
    for group in range(groups):
        higher, digits = _divide(whole, 1000)
        index = digits + np.where(higher > 0, 2001, leading)
        words[..., groups - 1 - group] = _WHOLE[index * (whole > 0) if group else index]
        whole = higher
    fraction = fraction.astype(np.int32)
    for group, table in ((2, _DIGITS), (1, _DIGITS), (0, _POINT)):
        fraction, digits = _divide(fraction, 1000)
        words[..., groups + group] = table.take(digits) * (np.array(decimals) > 3 * group)
    text = words.view(np.uint8)
    text[..., -1] = ord(separator)
    return text.reshape(len(values), -1)


def lines(*pieces: np.ndarray) -> str:
    """Join pieces of text side by side. Each row's very last byte becomes the end of its line."""
    text = np.hstack(pieces)
    text[:, -1] = ord("\n")
    return text.tobytes().translate(None, b"\0").decode("ascii")


def _divide(values: np.ndarray, divisor: int) -> tuple[np.ndarray, np.ndarray]:
    """np.divmod is several times slower than this."""
    quotient = values // divisor
    return quotient, values - quotient * divisor
