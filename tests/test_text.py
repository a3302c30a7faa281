import codecs

import pytest

from clsc import limits
from clsc.errors import InputError
from clsc.text import read_text, read_text_noting
from support_data import put

TEXT = "set S := 'San José' 'Köln';\nparam cost := 5; # €\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends_give_the_same_text(encoding, line_end):
    assert read_text(put("a.dat", TEXT.replace("\n", line_end).encode(encoding))) == TEXT


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "São Paulo,£5"),
        ("cp1250", "Łódź,1\nWrocław,2\nBiałystok,3"),
        ("cp1251", "Москва,1\nНовосибирск,2\nЕкатеринбург,3"),
        ("cp932", "東京の倉庫,1\n大阪のセンター,2"),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, text):
    found, note = read_text_noting(put("a.csv", text.encode(encoding)))
    assert found == text
    assert text.split("\n")[0] in note


def test_utf8_needs_no_note():
    assert read_text_noting(put("a.csv", TEXT)) == (TEXT, None)


def test_a_line_added_by_an_older_editor_does_not_spoil_the_others():
    assert read_text(put("a.dat", "José\n".encode() + "Köln\n".encode("cp1252"))) == "José\nKöln\n"


def test_marks_of_joined_files_and_a_dos_end_are_dropped():
    assert read_text(put("a.dat", codecs.BOM_UTF8 + b"a\n" + codecs.BOM_UTF8 + b"b\n\x1a")) == "a\nb\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04rest", "workbook"),
        (b"one line\nanother\x00 line of text", "line 2: this is binary"),
        ("fine\nJosé ".encode() + b"\xe9 x", "line 2: this line is damaged"),
    ],
)
def test_what_is_not_text_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_text(put("a.dat", content))


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        read_text(put("a.dat", TEXT))


def test_a_folder_and_a_missing_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / "gone.dat")
