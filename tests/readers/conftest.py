import pytest

from sunproof import readers


@pytest.fixture
def read(write):
    def read(kind, content, **options):
        source = readers.FileSource(file=write("sample", content), **options)
        return getattr(readers, f"read_{kind}")(source)

    return read
