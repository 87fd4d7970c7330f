"""What a report says, in each of its forms."""

import hashlib
import json
import re

import pytest


def test_the_first_page_has_item_class_and_verdict(report, rig):
    combined = {"name": "simulator_class", "unit": "", "standard": rig["standard"]}
    rig["measurements"].append(combined | {"class": "ABA"})
    page = report().pages[0]
    for words in ("Name of item", "Serial of item", "ABA", "IEC 60904-9:2020", "PASS"):
        assert words in page
    assert "Item received not stated" in page
    assert "2026-03-02 to 2026-03-03" in page


def test_one_rigs_class_is_not_claimed_for_another(report, record, rig):
    combined = {"name": "simulator_class", "unit": "", "standard": rig["standard"], "class": "AAA"}
    record["rigs"].append(rig | {"name": "other", "measurements": [combined]})
    assert "by rig" in report().pages[0]


@pytest.mark.parametrize("rigs", [1, 25])
def test_every_page_is_numbered_and_the_end_is_marked(report, record, rig, rigs):
    record["rigs"] = [rig | {"name": f"bench-{number}"} for number in range(rigs)]
    pages = report().pages
    number = re.search(r"0123abcd-\d{8}-\d{6}", pages[0])[0]
    for index, page in enumerate(pages, 1):
        assert f"Report {number}" in page
        assert f"Page {index} of {len(pages)}" in page
    assert f"End of report {number}" in pages[-1]


def test_both_forms_hold_the_evidence(report, record, rig, folder):
    record["derived"] = {"resumes": "earlier-id"}
    rig["warnings"] = ["the lamp flickered"]
    rig["unconfirmed"] = ["bands"]
    rig["events"] = [{"time": rig["started"], "kind": "retry", "text": "the meter was silent"}]
    result = report()
    digest = hashlib.sha256((folder / "record.json").read_bytes()).hexdigest()
    expected = [
        *(record["id"], digest, "Scan the plane", "Guarded acceptance", "C-1"),
        *("1.23457 %", "1.211 to 1.258", "A: ≤ 2 %", "detector.noise from the data 0.012 %"),
        *("resumes run earlier-id", "the lamp flickered", "retry: the meter was silent"),
        *("not checked against the text of IEC 60904-9:2020", "Name of signatory"),
    ]
    for text in result.texts:
        assert [words for words in expected if words not in text] == []
    assert float(result.rows[0]["value"]) == 1.2345678


def test_the_files_stand_alone(report):
    result = report()
    assert b"<pdfaid:part>2<" in result.pdf.root_object["/Metadata"].get_data()
    assert sum(len(page.images) for page in result.pdf.pages) == 1
    addresses = re.findall(r'(?:src|href)="(#|[^:"]*)', result.html)
    assert set(addresses) == {"#", "data"}


def test_a_narrow_failure_is_not_rounded_onto_its_limit(report, measurement):
    measurement |= {"value": 2.00000004, "verdict": "fail"}
    assert all("2.00000004 %" in text for text in report().texts)


def test_a_withheld_class_is_not_claimed(report, measurement):
    measurement["withheld"] = ["too few positions"]
    result = report()
    assert all("class withheld: too few positions" in text for text in result.texts)
    assert result.rows[0]["class"] == ""


def test_an_incomplete_budget_says_what_it_lacks(report, measurement):
    measurement["uncertainty"]["complete"] = False
    measurement["uncertainty"]["components"] += [{"name": "drift", "standard": None, "basis": ""}]
    for text in report().texts:
        assert "1.211 to 1.258 *" in text
        assert "Leaves out what was not stated: drift" in text


def test_text_stays_text(report, measurement, write):
    markup = '</style><b>R&D</b> #panic("x") $a$ *b* {{ 7 }}'
    measurement |= {"note": "=1+1", "value": -1.5}
    result = report("--details", write("details.toml", f"number = {json.dumps(markup)}"))
    assert markup in result.pages[0]
    assert "<b>" not in result.html
    assert "&lt;b&gt;R&amp;D" in result.html
    assert (result.rows[0]["note"], result.rows[0]["value"]) == ("'=1+1", "-1.5")


def test_characters_that_the_fonts_lack_are_spelt_out(report, rig):
    rig["warnings"] = ['Łódź Ω "光" \x1b \ufffe \ue000 ไทย 😀']
    result = report()
    assert 'Łódź Ω "[U+5149]"' in result.texts[0]
    assert "光" in result.html
