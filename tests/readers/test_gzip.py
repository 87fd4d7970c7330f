import gzip

import pytest

from sunproof.errors import ReadError
from sunproof.readers import _binary

PACKED = gzip.compress(b"t (s),E\n0,998.5\n1,1001\n2,999\n", mtime=0)


def test_a_gz_file_is_read_as_what_it_holds(read):
    assert list(read("trace", PACKED).data.values.magnitude) == [998.5, 1001, 999]


@pytest.mark.parametrize("content", [PACKED[:-3], PACKED[:20], PACKED[:15] + b"?" + PACKED[16:]])
def test_a_damaged_one(read, content):
    with pytest.raises(ReadError, match="damaged or cut off"):
        read("trace", content)


def test_one_that_unpacks_to_too_much(read, monkeypatch):
    monkeypatch.setattr(_binary, "_MOST_UNPACKED_GZ_BYTES", 20)
    with pytest.raises(ReadError, match="unpack it first"):
        read("trace", PACKED)
