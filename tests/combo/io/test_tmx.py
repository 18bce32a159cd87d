"""The sentences were written for the project."""

import gzip
import warnings
from xml.sax.saxutils import escape

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from combo.base.errors import ComboError, ComboWarning
from combo.io.binary import BLOCK
from combo.io.tmx import Tmx, is_tmx

pytestmark = pytest.mark.filterwarnings("error::combo.base.errors.ComboWarning")

PAIRS = [("Die Tür ist zu.", "The door is shut."), ("Salz & Pfeffer", "Salt & pepper")]


def unit(**texts):
    variants = (f'<tuv xml:lang="{language}"><seg>{text}</seg></tuv>' for language, text in texts.items())
    return f"<tu>{''.join(variants)}</tu>"


def memory(*units, source="de", head='<?xml version="1.0" encoding="UTF-8"?>'):
    """The units start on line 3."""
    body = "\n".join(units)
    return f'{head}\n<tmx version="1.4"><header srclang="{source}"/><body>\n{body}\n</body></tmx>\n'


PLAIN = memory(*(unit(en=escape(target), de=escape(source)) for source, target in PAIRS))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("UTF-8", "UTF-16").encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.replace("UTF-8", "UTF-16"),
        PLAIN.replace("UTF-8", "windows-1252").encode("cp1252"),
        gzip.compress(PLAIN.encode()),
        PLAIN.replace("\n", "\r\n"),
        f"\n\n{PLAIN}",
        PLAIN.replace("xml:lang", "lang").replace('"en"', '"EN-GB"').replace('"1.4"', '"1.1"'),
        PLAIN.replace("<tmx ", '<!DOCTYPE tmx SYSTEM "tmx14.dtd"><tmx xmlns="http://www.lisa.org/tmx14" '),
        PLAIN.replace("<seg>", '<note>old</note><prop type="x">1</prop><seg>\n   ').replace(
            " ist", "\n  ist"
        ),
        PLAIN.replace("&amp;", "<![CDATA[&]]>").replace("ü", "&#252;"),
        PLAIN.replace('srclang="de"', 'srclang="*all*"').replace("<tu>", '<tu srclang="de">'),
        PLAIN.replace('srclang="de"', 'srclang="de_DE"'),
    ],
)
def test_every_form_gives_the_same_pairs(write, content):
    path = write("memory.dat", content)
    pairs = Tmx(path)
    assert is_tmx(path)
    assert (len(pairs), list(pairs), list(pairs), pairs.name) == (2, PAIRS, PAIRS, str(path))


@pytest.mark.parametrize(
    ("segment", "text"),
    [
        ('ein <bpt i="1">&lt;b></bpt>Wort<ept i="1">&lt;/b></ept>.', "ein Wort."),
        ('<it pos="begin">{\\i </it>W<ut>{\\b0}</ut>ort', "Wort"),
        ('ein <hi type="term">langes <hi>Wort</hi></hi>', "ein langes Wort"),
        ('ein <ph>&lt;img alt="<sub>ein <ph>x</ph>Bild</sub>"></ph> Wort', "ein Wort"),
        ("oben<ph>&lt;br/></ph>unten<ph/>.", "oben unten."),
        ("上<ph>&lt;br/></ph>下", "上下"),
        ("<ph>{0}</ph> von <ph>%d</ph>", "{0} von %d"),
        ("E&#x1E;Mail&#11;Ad\x1fresse", "E-Mail Adresse"),
    ],
)
def test_inline_codes(write, segment, text):
    assert list(Tmx(write("m.tmx", memory(unit(de=segment, en="x"))))) == [(text, "x")]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(st.text("aß&<>\"'字;#", min_size=1), st.integers(0, 60))
def test_text_survives_wherever_a_block_ends(write, text, shift):
    padding = f"<!--{'x' * (BLOCK - 160 - shift)}-->"
    content = memory(padding + unit(de=f"{escape(text)}&#xB;b", en="x"))
    assert list(Tmx(write("m.tmx", content))) == [(f"{text} b", "x")]


def test_choosing_languages(write):
    path = write("m.tmx", memory(unit(de="Farbe", en_US="color", en_GB="colour", fr="couleur")))
    assert list(Tmx(path, target_language="FR-ca")) == [("Farbe", "couleur")]
    assert list(Tmx(path, "en-gb", "de")) == [("colour", "Farbe")]
    assert list(Tmx(path, "en", "en-US")) == [("colour", "color")]
    with pytest.warns(ComboWarning, match="en-US, en-GB are read as one"):
        assert list(Tmx(path, "de", "en")) == [("Farbe", "color")]
    with pytest.raises(ComboError, match=r"has de, en-US, en-GB, fr\. Choose two"):
        Tmx(path)
    with pytest.raises(ComboError, match="no text in 'es'"):
        Tmx(path, "de", "es")
    with pytest.raises(ComboError, match="Choose two"):
        Tmx(path, "de", "de")


def test_one_language_settles_the_other(write):
    path = write("m.tmx", PLAIN)
    assert list(Tmx(path, "en")) == list(Tmx(path, None, "de")) == [pair[::-1] for pair in PAIRS]


def test_a_direction_that_is_guessed_is_announced(write):
    with pytest.warns(ComboWarning, match="en is translated into de"):
        assert len(Tmx(write("m.tmx", PLAIN.replace('srclang="de"', 'srclang="*all*"')))) == 2


def test_incomplete_units_are_counted(write):
    with pytest.warns(ComboWarning, match="left out 2 of 3 units"):
        pairs = Tmx(write("m.tmx", memory(unit(de="a"), unit(de="b", en="c"), unit(de="d", en=" "))))
    assert (len(pairs), list(pairs)) == (1, [("b", "c")])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (memory(unit(de="a", en="b"), unit(de="a & b", en="c")), "line 4: faulty XML"),
        ("\n\n" + memory(unit(de="<hi>a", en="c")), "line 5: faulty XML.*mismatched tag"),
        (PLAIN[:-40], "ends inside <seg>"),
        (memory(unit(de="&a;", en="c"), head='<!DOCTYPE tmx [<!ENTITY a "b">]>'), "line 1: the entity &a;"),
        (
            memory(unit(de="&nbsp;", en="c"), head='<!DOCTYPE tmx SYSTEM "x.dtd">'),
            "line 3: the entity &nbsp;",
        ),
        (memory("<tu><tuv><seg>a</seg></tuv></tu>"), "line 3: a <tuv> names no language"),
        (memory("<tu><seg>a</seg></tu>"), "line 3: a <seg> outside"),
        (memory(unit(de="<hi>" * 200, en="c")), "limit of 100"),
        (memory(unit(de="a" * 100_001, en="c")), "limit of 100,000 characters"),
        (memory(), "no translation units"),
        (memory(unit(de="a")), "has only de"),
        (memory(unit(de="a"), unit(en="b")), "no unit has both de and en"),
        ("<xliff/>", "starts with <xliff>"),
        ("a ||| b\n", "line 1: this is not TMX"),
        ("", "not TMX"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(write, content, message):
    with warnings.catch_warnings(), pytest.raises(ComboError, match=message):
        Tmx(write("m.tmx", content))


def test_other_files_are_not_tmx(write, tmp_path):
    assert is_tmx(write("Empty.TMX.gz", ""))
    for content in ("a <tmx> tag ||| b\n", "<tmxs/>", "", b"\0\1\2\3\xff"):
        assert not is_tmx(write("other.txt", content))
    assert not is_tmx("-")
    assert not is_tmx(tmp_path)
