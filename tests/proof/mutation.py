"""Changing good input a little, in the ways that break parsers."""

import re

# Edges of the number types, of time, of Unicode, and the punctuation of each format.
TOKENS = [
    *b"0 -1 1 255 65536 2147483648 4294967296 9223372036854775807 18446744073709551616 1e400 nan 0.0000000001".split(),
    *b"99991231-23:59:59 00000000-00:00:00 20260230 24:00:00 9999-12-31T23:59:59Z 0001-01-01 99999999d".split(),
    *b"[ ] [[ { } ( ) < > </ /> &#0; &x; <![CDATA[ \" ' \\ | = $ * ! # @ , . ; : % ^A 8=FIX 10= 95=9 true".split(),
    *(b"", b" ", b"\0", b"\x01", b"\n", b"\r", b"\t", b"\xff", b"\x1b[2J", b"9" * 5000, b"[" * 2000),
    *(text.encode() for text in ("\ufeff", "\u2028", "\u00e9", "\u0663", "\u00b2", "\u0130", "\U0001f4a5")),
]
WORD = re.compile(rb"[\w.]+|.", re.DOTALL)


def mutated(data, others, chance):
    for _ in range(chance.choice([1, 1, 1, 2, 3, 8])):
        change = chance.choice([_bytes, _word, _word, _word, _line])
        data = change(data or b" ", chance.choice(others), chance)
    return data


def _bytes(data, other, chance):
    start = chance.randrange(len(data))
    end = start + chance.choice([0, 1, 1, 2, 4, 40])
    borrowed = other[chance.randrange(len(other)) :][: chance.choice([1, 8, 200])]
    flipped = bytes([data[start] ^ 1 << chance.randrange(8)]) + data[start + 1 : end]
    filled = bytes([chance.choice([0, 0x7F, 0xFF])]) * (end - start)
    middle = chance.choice([b"", flipped, filled, borrowed, data[start:end] * 30, chance.choice(TOKENS)])
    return data[:start] + middle + (b"" if chance.random() < 0.1 else data[end:])


def _word(data, other, chance):
    words = WORD.findall(data)
    words[chance.randrange(len(words))] = chance.choice(chance.choice([TOKENS, words, WORD.findall(other)]))
    return b"".join(words)


def _line(data, other, chance):
    separator = chance.choice([b"\n", b"\n", b"\x01", b"|"])
    lines = data.split(separator)
    place, borrowed = chance.randrange(len(lines)), chance.choice(other.split(separator))
    lines[place : place + 1] = chance.choice([[], [lines[place]] * 2, [borrowed], [borrowed, lines[place]]])
    return separator.join(lines)


def mutated_value(value, chance):
    """The same for data that has been unpacked: one part of it changes its value or its type."""
    if isinstance(value, dict) and value and chance.random() < 0.9:
        key = chance.choice(list(value))
        return value | {key: mutated_value(value[key], chance)}
    if isinstance(value, list) and value and chance.random() < 0.9:
        place = chance.randrange(len(value))
        return [*value[:place], mutated_value(value[place], chance), *value[place + 1 :]]
    if isinstance(value, bytes) and chance.random() < 0.9:
        return mutated(value, [value or b" "], chance)
    if isinstance(value, int) and chance.random() < 0.9:
        return chance.choice([0, 1, 2, -1, abs(value - 1), 2**31, 2**32 - 1, 2**63 - 1, -(2**63), 2**64 - 1])
    text = chance.choice(TOKENS).decode(errors="replace")
    return chance.choice([None, True, 0, 2**64 - 1, 1.5, text, text, text, b"x", [], {}, [value]])
