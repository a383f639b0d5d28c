import pytest

from core.common.errors import InvalidRequest
from core.evaluation.protocol import load_protocol
from core.readers.local.bids import find_recordings
from core.signal.recording import Hints

CLEAN = "path,person,session,role\nraw/a.edf,Zoë,01,enroll\nraw/b.edf,Zoë,02,probe\n"
HINTED = "path,person,session,role,device,sfreq,channel_names,unit\nraw/a.edf,p,1,enroll\n"


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()


def load(folder, content):
    touch(folder, "raw/a.edf", "raw/b.edf")
    (folder / "p.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_protocol(folder / "p.csv")


def plain(protocol):
    return [(protocol.label(row), row.person, row.session, row.role) for row in protocol.rows]


SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "mixed encodings": CLEAN.encode().replace("ë".encode(), "ë".encode("cp1252"), 1),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "title and blank rows": "Study 4,,,\n\n" + CLEAN.replace("\n", "\n,,,\n"),
    "comment": CLEAN + "# second day, after lunch\n",
    "letter case": CLEAN.replace("path,person", "Path,PERSON").replace("probe", "Probe"),
    "spaces": CLEAN.replace(",", "\u00a0, "),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "backslashes": CLEAN.replace("/", "\\"),
    "decomposed accent": CLEAN.replace("ë", "e\u0308", 1),
    "pasted twice": CLEAN + CLEAN,
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_however_it_was_saved_a_protocol_reads_the_same(tmp_path, content):
    assert plain(load(tmp_path, content)) == [
        ("raw/a.edf", "Zoë", "01", "enroll"),
        ("raw/b.edf", "Zoë", "02", "probe"),
    ]


def test_optional_columns_become_hints(tmp_path):
    protocol = load(tmp_path, HINTED + 'raw/b.edf,p,2,probe,Cyton,"250,5","O1, O2",uV\n')
    assert [row.hints for row in protocol.rows] == [
        Hints(),
        Hints("cyton", 250.5, ("O1", "O2"), "uV"),
    ]


@pytest.mark.parametrize(
    ("cell", "sfreq"),
    [("1,000", 1000), ("1.024", 1024), ("2 048,0", 2048), ("250.000 Hz", 250), ("n/a", None)],
)
def test_a_rate_is_read_as_it_was_meant(tmp_path, cell, sfreq):
    assert load(tmp_path, HINTED + f'raw/b.edf,p,2,probe,,"{cell}"\n').rows[1].hints.sfreq == sfreq


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        (bytes(range(256)), "no header"),
        (CLEAN.replace("probe", "test"), "line 3: role 'test'"),
        (CLEAN.replace("b.edf", "c.edf"), "line 3: no file 'raw/c.edf'"),
        (CLEAN.replace("Zoë", "", 1), "line 2: the person is empty"),
        (CLEAN.replace("Zoë", "ZOË", 1), "differ only in case"),
        (CLEAN.replace("probe", "enroll"), "nobody has both"),
        (CLEAN.replace("session", "person"), "two columns named person"),
        (HINTED + "raw/b.edf,p,2,probe,,,O1,O2,uV\n", "line 3 has more cells"),
        (HINTED + "raw/b.edf,p,2,probe,,fast\n", "line 3: write sfreq"),
    ],
)
def test_a_faulty_protocol_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(InvalidRequest, match=message):
        load(tmp_path, content)


def test_a_missing_protocol_is_named(tmp_path):
    with pytest.raises(InvalidRequest, match=r"Cannot read the protocol .*absent"):
        load_protocol(tmp_path / "absent.csv")


def test_bids_lists_each_raw_recording_once(tmp_path):
    stem = "sub-01/eeg/sub-01_task-rest"
    touch(tmp_path, *(f"{stem}_eeg.{kind}" for kind in ("vhdr", "vmrk", "eeg", "json")))
    touch(tmp_path, f"derivatives/{stem}_eeg.edf", "sub-01/eeg/._sub-01_task-rest_eeg.vhdr")
    assert find_recordings(tmp_path) == [(tmp_path / f"{stem}_eeg.vhdr", "sub-01", None)]


def test_bids_enrolls_the_first_session_or_else_the_first_run(tmp_path):
    for session, run in [(10, 1), (2, 1), (2, 2)]:
        touch(tmp_path, f"sub-a/ses-{session}/eeg/sub-a_ses-{session}_run-{run}_eeg.edf")
    touch(tmp_path, "sub-b/eeg/sub-b_run-1_eeg.bdf", "sub-b/eeg/sub-b_run-2_eeg.bdf")
    assert [(row.path.stem, row.role) for row in load_protocol(tmp_path).rows] == [
        ("sub-a_ses-2_run-1_eeg", "enroll"),
        ("sub-a_ses-2_run-2_eeg", "enroll"),
        ("sub-a_ses-10_run-1_eeg", "probe"),
        ("sub-b_run-1_eeg", "enroll"),
        ("sub-b_run-2_eeg", "probe"),
    ]


def test_a_folder_that_is_not_bids_is_refused(tmp_path):
    with pytest.raises(InvalidRequest, match="no recordings in sub-folders"):
        load_protocol(tmp_path)


def of_people(*names, paths=("raw/a.edf", "raw/b.edf")):
    rows = (
        f"{path},{name},1,{role}\n"
        for name in names
        for path, role in zip(paths, ("enroll", "probe"), strict=True)
    )
    return "path,person,session,role\n" + "".join(rows)


NAMES = {
    "cp1252": ["Zoë", "Müller", "Åsa", "François", "Šárka"],
    "cp1251": ["Иванов", "Иванова", "Юрий Ким", "ПЕТРОВ"],
    "gbk": ["张伟", "李明", "王芳", "刘婷", "谢实"],
    "cp932": ["田中", "佐藤 太郎", "さくら", "山本", "能登"],
    "cp949": ["김민수", "이서연", "박지훈", "강도윤"],
}


@pytest.mark.parametrize("count", [2, None])
@pytest.mark.parametrize("page", NAMES)
def test_names_in_a_code_page_are_read_and_the_guess_is_told(tmp_path, page, count):
    names = NAMES[page][:count]
    protocol = load(tmp_path, of_people(*names).encode(page))
    assert protocol.people("enroll") == set(names)
    [warning] = protocol.warnings
    assert names[0] in warning and "--encoding" in warning


def test_the_files_on_disk_or_the_user_settle_the_code_page(tmp_path):
    touch(tmp_path, "Dvořák.edf")
    content = of_people("Dvořák", paths=("raw/a.edf", "Dvořák.edf")).encode("cp1250")
    assert load(tmp_path, content).people("probe") == {"Dvořák"}
    load(tmp_path, of_people("Dvořák").encode("cp1250"))
    stated = load_protocol(tmp_path / "p.csv", "cp1250")
    assert (stated.people("probe"), stated.warnings) == ({"Dvořák"}, ())
    with pytest.raises(InvalidRequest, match="not in the encoding utf-8"):
        load_protocol(tmp_path / "p.csv", "utf-8")


@pytest.mark.parametrize("name", ["Ann Lee", "Zoë Roy", "Юрий Ким", "佐藤 太郎"])
@pytest.mark.parametrize("space", [b"\xa0", b"\xc2\xa0", b"  ", b" \xc2\xad", b"\xe3\x80\x80"])
def test_no_kind_of_space_splits_a_person(tmp_path, name, space):
    content = of_people(name).encode().replace(b" ", space, 1)
    assert load(tmp_path, content).people("enroll", "probe") == {name}


@pytest.mark.parametrize("name", ["p-01", "Zoë", "Иванов"])
@pytest.mark.parametrize("byte", [b"\xff", b"\x81", b"\x96", b"\xe9"])
def test_a_stray_byte_in_a_name_is_refused_with_its_line(tmp_path, name, byte):
    content = of_people(name).encode().replace(b",1,probe", byte + b",1,probe")
    with pytest.raises(InvalidRequest, match=r"line 3: .*stray byte"):
        load(tmp_path, content)


def test_a_stray_byte_elsewhere_leaves_the_name_alone(tmp_path):
    content = CLEAN.encode().replace(b"role", b"role,note").replace(b"probe", b"probe,5 \xb5V")
    assert load(tmp_path, content).people("enroll", "probe") == {"Zoë"}


@pytest.mark.parametrize(
    ("names", "message"), [(["p-1", "p\u20111"], "look-alike"), (["????"], "wrong encoding")]
)
def test_names_that_a_program_has_spoiled_are_refused(tmp_path, names, message):
    with pytest.raises(InvalidRequest, match=message):
        load(tmp_path, of_people(*names))
