"""Hypothesis strategies that damage a sound file, since random bytes alone never get past its first line."""

from hypothesis import strategies as st

_TROUBLE = [
    *(
        b"\0",
        b"\r",
        b"\n",
        b'"',
        b",",
        b";",
        b"\xff",
        b"\xff\xff\xff\xff",
        b"\xef\xbb\xbf",
        b"\xc2\xb2",
        b" ",
    ),
    *(
        b"-",
        b"0",
        b"9" * 30,
        b"1e999",
        b"1e" + b"9" * 30,
        b"NaN",
        b"<",
        b"<![",
        b"<tr>",
        b"&#",
        b"[",
        b"\\ud800",
    ),
]


@st.composite
def damaged(draw, content):
    content = content.encode() if isinstance(content, str) else content
    for _edit in range(draw(st.integers(1, 3))):
        # Integers cluster at their bounds, and every place should be as likely.
        start = draw(st.randoms(use_true_random=True)).randint(0, len(content))
        new = draw(st.sampled_from(_TROUBLE) | st.binary(max_size=4))
        dropped = draw(st.sampled_from([len(new), len(new), len(new), 0, 5, len(content)]))
        content = content[:start] + new + content[start + dropped :]
    return content


def assert_storable(problems):
    """A message names its file, and any database can keep it."""
    for problem in problems:
        assert problem.file
        assert b"\0" not in str(problem).encode()
