from pypdf import PdfReader


def test_a_files_facts_reach_the_record_and_the_report_as_text(run, cli, write):
    header = "Date: 2026-03-04\nSample: <b>cell #7</b>\nInstrument: X9\n\n"
    write(
        "log.txt", header + "t (s),E (W/m2)\n" + "".join(f"{i},{999 + i % 3}\n" for i in range(99))
    )
    result = run(
        write("rig.toml", '[recorded.lti]\nfile = "log.txt"'), '[lti]\nmax = "1 %"', whole=True
    )
    assert result.record["rigs"][0]["inputs"]["recorded.lti"]["header"] == {
        "date": "2026-03-04",
        "instrument": "X9",
        "item": "<b>cell #7</b>",
    }
    page = (result.folder / "report.html").read_text(encoding="utf-8")
    assert "date 2026-03-04; instrument X9; item &lt;b&gt;cell #7&lt;/b&gt;" in page
    pages = PdfReader(result.folder / "report.pdf").pages
    assert "item <b>cell #7</b>" in " ".join(" ".join(it.extract_text() for it in pages).split())
    assert cli("verify", result.folder).status == 0
