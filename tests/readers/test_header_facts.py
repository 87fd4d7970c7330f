import pytest

TABLE = "time (s)\tE (W/m2)\n0\t1000\n1\t1001\n2\t1000\n"


@pytest.mark.parametrize(
    ("header", "facts"),
    [
        ("Date: Thu Jun 19 19:20:35 CEST 2025", {"date": "2025-06-19T19:20:35+02:00"}),
        ('Date:\t"Wednesday, 16 October 2024 15:17:04"', {"date": "2024-10-16T15:17:04"}),
        ("# Date: 12/14/2012 Time: 3:02 PM", {"date": "2012-12-14T15:02"}),
        ("Date\t2013/02/19\nTime\t09:51:39,197", {"date": "2013-02-19T09:51:39"}),
        ("measurement started at:    23-7-2025 15:20:24", {"date": "2025-07-23T15:20:24"}),
        ("A title\n2023-02-28\t3:58 PM", {"date": "2023-02-28T15:58"}),
        ("Date\t02.07.2018", {"date": "02.07.2018"}),
        ("Date (dd.mm.yyyy): 02.07.2018", {"date": "2018-07-02"}),
        ("Calibration date: 2020-01-01\nOperator: A. Person\nName: A. Person", {}),
        ('DUTID:\t"030-0206"\nDUTArea:\t"4"', {"item": "030-0206"}),
        ("SampleName = pero 7, pixel b", {"item": "pero 7, pixel b"}),
        ("Sample Type\tsolar cell\nSample: 1000\nSample rate: fast\nCell: n/a", {}),
        ("Spectrometer: HR600768", {"instrument": "HR600768"}),
        ("Model Number,X9\nSerial Number,C01", {"instrument": "X9, serial C01"}),
        ("Module serial number: M-1", {"item": "M-1"}),
        ("Device;PM100D", {"instrument": "PM100D"}),
        ("Device: top cell", {"item": "top cell"}),
        (
            "Source:\tKEITHLEY INSTRUMENTS INC.,MODEL 2400,123456,C32 Oct 4 2010",
            {"instrument": "KEITHLEY INSTRUMENTS INC. MODEL 2400, serial 123456"},
        ),
    ],
)
def test_facts_above_and_below_the_table(read, header, facts):
    assert read("trace", f"{header}\nRemark: none\n\n{TABLE}").header == facts
    if header.startswith(("Date", "DUT")):
        rows = "".join(f"{second}\t1000\n" for second in range(3, 9000))
        assert read("trace", f"{TABLE}{rows}\nRemark: none\n{header}\n").header == facts


@pytest.mark.parametrize(
    "content",
    [
        "Sample,Voltage\n1,2.0\n2,2.1\n3,2.0\n",
        "Sample,Voltage\n[-],[V]\n1,2.0\n2,2.1\n3,2.0\n",
        "Date,E\n2026-03-04 10:00,2.0\n2026-03-04 10:01,2.1\n",
        "Instrument,Date,E\nA1,2026-03-04 10:00,2.0\nA1,2026-03-04 10:01,2.1\n",
        "2026-03-04 10:00,2.0\n2026-03-04 10:01,2.1\n",
    ],
)
def test_headings_and_rows_are_not_facts(read, content):
    assert read("trace", content).header == {}
