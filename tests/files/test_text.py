"""Files as they are really saved give the same game, or a refusal that names the cause."""

import gzip
import io
import random
import warnings
import zipfile
from contextlib import suppress

import pytest
from network_files import gmns, write

import congtax as ct


def zipped(text, *names):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names or ("folder/file", "__MACOSX/._file"):
            archive.writestr(name, text)
    return buffer.getvalue()


SAVED = {
    "bom": ("", lambda text: text.encode("utf-8-sig")),
    "utf-16": ("", lambda text: text.encode("utf-16")),
    "utf-16 without a mark": ("", lambda text: text.encode("utf-16-be")),
    "crlf": ("", lambda text: text.replace("\n", "\r\n")),
    "cr": ("", lambda text: text.replace("\n", "\r")),
    "no last newline": ("", str.rstrip),
    "gzip": (".gz", lambda text: gzip.compress(text.encode())),
    "zip": (".zip", zipped),
}


@pytest.mark.parametrize("kind", ["tntp", "gmns"])
@pytest.mark.parametrize("way", SAVED)
def test_encodings_line_ends_and_packing(town, tmp_path, kind, way):
    clean, (suffix, save) = town(kind), SAVED[way]
    files = {file.name.title() + suffix: save(file.read_text()) for file in clean.iterdir()}
    assert ct.load(write(tmp_path / "saved", files)) == ct.load(clean)


def load_demand(folder, demand):
    gmns(folder, "VDF_fftt1,VDF_alpha1\nr,a,b,1,0")
    return ct.load(write(folder, {"demand.csv": demand}))


@pytest.mark.parametrize(
    "demand",
    [
        "o_zone_id;d_zone_id;volume\n1;2;1200,5",
        "o_zone_id;d_zone_id;volume\n1;2;1200.5",
        "o_zone_id\td_zone_id\tvolume\n1\t2\t1200,5",
        'Morning peak, 2031\n\n"O Zone ID", D-Zone-ID ,Volume,,\n,,,,\n 1 , "2" ,1.2005e3,,\n\n',
        'sep=;\nnote;o_zone_id;d_zone_id;volume\n"a;\nb";1;2;1200\n;1;2;0,5',
        "street,o_zone_id,d_zone_id,volume\nУлица,1,2,1200.5".encode("cp1251"),
        pytest.param(f"o_zone_id,d_zone_id,volume,shape\n1,2,1200.5,{'x' * 200_000}", id="long"),
    ],
)
def test_tables_from_spreadsheets(tmp_path, demand):
    assert load_demand(tmp_path, demand).demand.total == 1200.5


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("o_zone_id;d_zone_id;volume\n1;2;1.200", "line 2: volume is '1.200'.*two ways"),
        ("o_zone_id\td_zone_id\tvolume\n1\t2\t1,200", "line 2: volume is '1,200'.*two ways"),
        ('o_zone_id,d_zone_id,volume\n1,2,"1,200"', "line 2: volume is '1,200'.*two ways"),
        ('n,o_zone_id,d_zone_id,volume\n"a\nb",1,2,1\n\n,1,2,', "line 5: volume is blank"),
        ("o_zone_id,d_zone_id,volume\nСевер,2,1".encode("cp1251"), "line 2: .*not UTF-8"),
        ("o_zone_id,d_zone_id,volme\n1,2,1", "line 1: .*no column volume.*'volme'"),
        ("o_zone_id,d_zone_id,volume,total\n1,2,1,2", "'volume' and 'total' both give volume"),
        ("o_zone_id,d_zone_id,volume,note\n1,2,5,\n1,2,1,200,", "line 3: the row has 5 cells"),
        ("o_zone_id,d_zone_id,volume,year\n1,2,2031", "line 2: the row has 3 cells"),
        ("", "it is empty"),
        (zipped("x", "a.csv", "b.csv"), "the archive holds .*'a.csv', 'b.csv'"),
        (zipped("x")[:40], "cannot be read"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, demand, message):
    with pytest.raises(ct.InputError, match=f"demand.csv: .*{message}"):
        load_demand(tmp_path, demand)


@pytest.mark.parametrize("kind", ["tntp", "gmns"])
def test_damaged_files_give_a_game_or_a_refusal(town, kind):
    folder, draw = town(kind), random.Random(0)
    pieces = [bytes([byte]) for byte in b'\0\xff\n\t ,;:~<>"-09']
    pieces += [b"", b"inf", b"nan", b"1e308", b"Origin", b"9" * 5000, "²٣".encode()]
    warnings.simplefilter("ignore", UserWarning)
    for _ in range(200):
        file = draw.choice(sorted(folder.iterdir()))
        whole = damaged = file.read_bytes()
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(damaged) + 1)
            rest = damaged[at + draw.choice([0, 1, 1, 5, 5000]) :]
            damaged = damaged[:at] + draw.choice(pieces) + rest
        file.write_bytes(damaged)
        with suppress(ct.InputError):
            assert isinstance(ct.load(folder), ct.NetworkGame)
        file.write_bytes(whole)
