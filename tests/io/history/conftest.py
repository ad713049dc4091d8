"""Write a few rows, and read them as a history."""

import pytest

from ccuc.errors import InputError
from ccuc.io.history import HistoryFormat, read_history


@pytest.fixture
def write(tmp_path):
    def write(content, name="history.csv", **to_csv):
        path = tmp_path / name
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            content.to_csv(path, index=False, **to_csv)
        return path

    return write


@pytest.fixture
def read(write):
    def read(*contents, capacity_mw=None, **settings):
        paths = [
            each if hasattr(each, "exists") else write(each, f"part{number}.csv")
            for number, each in enumerate(contents)
        ]
        return read_history(paths, format=HistoryFormat(**settings), capacity_mw=capacity_mw)

    return read


@pytest.fixture
def refusal(read):
    def refusal(*contents, **settings):
        with pytest.raises(InputError) as caught:
            read(*contents, **settings)
        return str(caught.value)

    return refusal
