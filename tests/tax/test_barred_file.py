"""A barred list is read rightly or refused: an entry that is misread would never match its person."""

import io
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from compliance.tax.winners.barred_import import read_bars
from rounds.logs import Source, UnreadableLog

JAPANESE = ["山田 太郎", "林", "佐藤", "鈴木一郎", "田中", "渡辺", "高橋", "さくら", "ヤマダ", "ｱｲ", "Ken 山田"]
WESTERN = ["José Peña", "Renée O’Brien", "É. Žižek", "Åsa Öberg", "Þór Groß", "Al “Ace” Côté–Lévy", "Šárka Œil"]


def read(text, encoding="utf-8"):
    return read_bars(Source("barred.csv", io.BytesIO(text.encode(encoding)))).bars


@pytest.mark.parametrize(("name", "encoding"), [*((name, "cp932") for name in JAPANESE), ("Łukasz Nowak", "cp1250")])
@pytest.mark.parametrize("layout", ["name\nAnn Ray\n{}\n", "first name,last name\nAnn,Ray\nKen,{}\n"])
def test_a_name_in_another_code_page_is_refused(layout, name, encoding):
    with pytest.raises(UnreadableLog, match="as CSV UTF-8"):
        read(layout.format(name), encoding)


@pytest.mark.parametrize(("names", "encoding"), [(WESTERN, "cp1252"), ([*WESTERN, *JAPANESE, "Šašo"], "utf-8")])
def test_names_are_read_as_written(names, encoding):
    assert [bar.name for bar in read("\n".join(["name", *names]), encoding)] == names


@pytest.mark.parametrize(("encoding", "warned"), [("cp1250", True), ("utf-8", False)])
def test_the_page_says_when_the_encoding_was_guessed(client, staff, encoding, warned):
    client.force_login(staff("manager"))
    file = SimpleUploadedFile("barred.csv", "name\nJan Dvořák\n".encode(encoding))
    page = client.post(reverse("tax:import_barred", args=["riverside"]), {"file": file}, follow=True).text
    assert ("1 added" in page, "was read as Windows-1252" in page) == (True, warned)


@pytest.mark.parametrize(("written", "meant"), [("5512.0", "5512"), ('="007"', "007"), ("007", "007"), ("", "")])
def test_a_player_id_is_read_as_in_a_round_log(written, meant):
    assert read(f"name,player id\nAnn Ray,{written}\n")[0].player_id == meant


def test_a_rounded_player_id_is_refused():
    with pytest.raises(UnreadableLog, match=r"2.*rounded"):
        read("name,player id\nAnn Ray,1.23457E+11\n")


def test_a_two_digit_year_does_not_end_a_bar_in_the_last_century():
    with pytest.raises(UnreadableLog, match="year in full"):
        read("name,until\nAnn Ray,12/31/99\n")
    bars = read("name,until\nAnn Ray,12/31/30\nBo Ray,12/31/1999\n")
    assert [bar.until for bar in bars] == [date(2030, 12, 31), date(1999, 12, 31)]
