"""Every format gives back exactly the messages that went in; a damaged file, all that is left of them."""

import random
import shutil
import sqlite3
import struct
import tempfile
from contextlib import closing
from functools import cache

import pytest
import yaml
from bags import FORMATS, plain_mcap, write_bag

from tilt_estimator_ros.bags.reader import Bag, Topic
from tilt_estimator_ros.bags.writer import typestore
from tilt_estimator_ros.errors import TiltEstimatorError

POINT, WRENCH = "geometry_msgs/msg/PointStamped", "geometry_msgs/msg/WrenchStamped"
TICKS = 2000


@cache
def messages(ticks=TICKS):
    """Two topics with tied stamps. At the default length, 2.4 MB: several chunks, which compress by half."""
    numbers, result = random.Random(0), []
    for tick in range(ticks):
        for topic, message_type, size in (("/wrench", WRENCH, 6), ("/point", POINT, 3)):
            header = struct.pack("<iII", 100, tick, 500) + numbers.randbytes(250).hex()[1:].encode() + b"\0"
            data = b"\0\1\0\0" + header + struct.pack(f"<{size}d", *range(tick, tick + size))
            result.append((topic, message_type, 10**11 + tick * 10**6, data))
    return result


def expected(written=None):
    return [(topic, time_ns, data) for topic, _, time_ns, data in written or messages()]


def read(path):
    lines = []
    with Bag(path, lines.append) as bag:
        got = list(bag.messages(bag.topics))
        assert bag.partial == bool(lines)
    return got, lines


def share_kept(got):
    """Check that `got` is the original with holes, in order and with no repeats; return how much it is."""
    original = iter(expected())
    assert all(message in original for message in got)
    return len(got) / len(messages())


def overwrite(file, at, data):
    with file.open("r+b") as target:
        target.seek(at)
        target.write(data)


def cut(file, size):
    file.write_bytes(file.read_bytes()[: int(size)])


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bags")
    return cache(lambda form: write_bag(folder / form / "walk", messages(), form))


@pytest.fixture
def copy(originals, tmp_path):
    return lambda form, name="walk": (
        shutil.copytree(originals(form).parent, tmp_path / name) / originals(form).name
    )


@pytest.mark.parametrize("form", FORMATS)
def test_an_intact_bag_gives_every_message(copy, form):
    with Bag(copy(form).parent) as bag:
        assert bag.topics == {"/point": Topic(POINT, TICKS), "/wrench": Topic(WRENCH, TICKS)}
        assert list(bag.messages(["/point", "/wrench"])) == expected()
        assert list(bag.messages(["/point", "/absent"])) == expected()[1::2]
        assert not bag.partial


@pytest.mark.parametrize("form", FORMATS)
def test_a_bare_file_or_a_folder_with_no_metadata_under_an_awkward_name(copy, form, monkeypatch):
    file = copy(form, "été 100%41 ?a=b #1")
    file.with_name("metadata.yaml").unlink(missing_ok=True)
    file = file.rename(file.with_name("à %20?#" + file.name))
    assert read(file.parent) == (expected(), [])
    monkeypatch.chdir(file.parent)
    assert read(file.name) == (expected(), [])
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("text", [b"", b"\xff\xfe\0", b"a: [", b"rosbag2_bagfile_information: 3", b"[" * 600])
def test_broken_metadata_is_not_needed(copy, text):
    metadata = copy("mcap").with_name("metadata.yaml")
    metadata.write_bytes(text)
    assert read(metadata) == (expected(), [])


@pytest.mark.parametrize("form", FORMATS)
def test_a_bag_cut_at_70_percent_gives_its_start(copy, form):
    file = copy(form)
    cut(file, 0.7 * file.stat().st_size)
    got, lines = read(file.parent)
    assert got == expected()[: len(got)]
    # Whole MCAP chunks alone would give 0.45. Up to one block of the compressor is lost.
    assert (0.6 if "zstd" in form or "bz2" in form else 0.67) < share_kept(got) < 0.73
    assert lines == [f"{file} is cut short or damaged; reading what is left, so the result is partial"]


@pytest.mark.parametrize("form", [each for each in FORMATS if "file" not in each])
@pytest.mark.parametrize("filler", ["zeros", "noise"])
def test_reading_goes_on_after_damage_in_the_middle(copy, form, filler):
    file = copy(form)
    junk = bytes(8192) if filler == "zeros" else random.Random(1).randbytes(8192)
    overwrite(file, int(0.3 * file.stat().st_size) // 4096 * 4096, junk)
    got, lines = read(file.parent)
    least = {"mcap-chunk-zstd": 0.75, "ros1-bz2": 0.85, "ros1-lz4": 0.85}.get(form, 0.98)
    assert least < share_kept(got) < 1
    assert (got[0], got[-1]) == (expected()[0], expected()[-1])
    assert len(lines) == 1 and "partial" in lines[0]


@pytest.mark.parametrize("form", ["mcap-file-zstd", "sqlite-file-zstd"])
def test_a_damaged_compressed_file_gives_what_came_before(copy, form):
    file = copy(form)
    overwrite(file, file.stat().st_size // 2, bytes(100_000))
    got, lines = read(file.parent)
    assert got[:1600] == expected()[:1600]
    assert len(got) < len(messages()) and len(lines) == 1


@pytest.mark.parametrize("form", ["mcap", "mcap-chunk-zstd", "ros1", "ros1-lz4"])
def test_a_lost_index_or_first_bytes_cost_no_message(copy, form):
    file = copy(form)
    overwrite(file, file.stat().st_size - 200, bytes(200))
    assert read(file)[0] == expected()
    overwrite(file, 0, bytes(8))
    got, lines = read(file)
    assert got == expected() and len(lines) == 1


def test_a_damaged_sqlite_index_or_header_costs_no_message(copy):
    file = copy("sqlite")
    data = file.read_bytes()
    index_leaves = [at for at in range(0, len(data), 4096) if data[at] == 0x0A]
    overwrite(file, index_leaves[len(index_leaves) // 2], bytes(4096))
    assert read(file)[0] == expected()
    overwrite(file, 0, bytes(4096))
    assert read(file)[0] == expected()


def test_a_type_with_no_definition_is_no_damage(copy):
    file = copy("sqlite")
    with closing(sqlite3.connect(file)) as database:
        database.executescript("UPDATE message_definitions SET encoding = 'unknown'")
    assert read(file) == (expected(), [])


def test_a_long_sqlite_message_that_is_damaged_is_the_only_loss(tmp_path):
    written = [*messages(50)]
    written[41] = (*written[41][:3], b"\0\1\0\0" + b"long" * 5000)
    written[60] = (*written[60][:3], b"\0\1\0\0" + b"kept" * 5000)
    file = write_bag(tmp_path / "walk", written, "sqlite")
    overwrite(file, file.read_bytes().index(b"long" * 1000) // 4096 * 4096, b"\xff" * 4096)
    got, lines = read(file)
    assert got == expected(written[:41] + written[42:]) and len(lines) == 1


def test_the_write_ahead_log_of_a_recorder_that_died_is_read_and_left_alone(tmp_path):
    file = write_bag(tmp_path / "live", messages()[:100], "sqlite")
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        rows = [(1 + (topic == "/point"), *rest) for topic, *rest in expected()[100:200]]
        database.executemany("INSERT INTO messages (topic_id, timestamp, data) VALUES (?, ?, ?)", rows)
        database.commit()
        dead = shutil.copytree(file.parent, tmp_path / "dead")
    before = {each: each.read_bytes() for each in dead.iterdir()}
    assert read(dead) == (expected()[:200], [])
    assert {each: each.read_bytes() for each in dead.iterdir()} == before


@pytest.mark.parametrize("form", ["ros1", "ros1-lz4"])
def test_a_ros1_recorder_that_died_in_an_open_chunk(copy, form):
    file = copy(form)
    data = file.read_bytes()
    index_at = data.index(b"index_pos=") + 10
    chunk = data.rindex(b"size=", 0, len(data) * 7 // 10) + 5
    (length,) = struct.unpack_from("<I", data, chunk + 4)
    overwrite(file, index_at, bytes(8))
    overwrite(file, chunk, bytes(8))
    cut(file, chunk + 8 + length)
    whole = read(file.rename(file.with_suffix(".bag.active")).parent)[0]
    assert whole == expected()[: len(whole)] and share_kept(whole) > 0.69


@pytest.mark.parametrize("chunk", [None, "lz4"])
def test_mcap_with_no_index(tmp_path, chunk):
    file = plain_mcap(tmp_path / "walk.mcap", messages(), chunk)
    assert read(file) == (expected(), [])
    cut(file, 0.7 * file.stat().st_size)
    assert 0.66 < share_kept(read(file)[0]) < 0.71


@pytest.mark.parametrize("chunk", [None, "lz4"])
def test_ros1_messages_in_mcap_come_as_ros2s(tmp_path, chunk):
    written = [
        (topic, kind.replace("/msg/", "/"), time_ns, bytes(typestore().cdr_to_ros1(data, kind)))
        for topic, kind, time_ns, data in messages(20)
    ]
    with Bag(plain_mcap(tmp_path / "walk.mcap", written, chunk, "ros1")) as bag:
        assert bag.topics == {"/point": Topic(POINT, 20), "/wrench": Topic(WRENCH, 20)}
        assert list(bag.messages(bag.topics)) == expected(messages(20))
        assert not bag.partial


@pytest.mark.parametrize("form", ["mcap", "sqlite"])
def test_a_makers_message_needs_no_definition(tmp_path, form):
    kind = "unitree_hg/msg/LowState"
    written = [("/lowstate", kind, tick, b"\0\1\0\0" + bytes([tick]) * 2088) for tick in range(5)]
    if form == "mcap":
        file = plain_mcap(tmp_path / "walk.mcap", written)
    else:
        file = write_bag(
            tmp_path / "walk", [(topic, POINT, *rest) for topic, _, *rest in written], "sqlite-humble"
        )
        with closing(sqlite3.connect(file)) as database:
            database.executescript(f"UPDATE topics SET type = '{kind}'")
    with Bag(file) as bag:
        assert bag.topics == {"/lowstate": Topic(kind, 5)}
        assert list(bag.messages(bag.topics)) == expected(written)
        assert not bag.partial


def test_the_index_stands_in_for_a_chunks_damaged_header(copy):
    file = copy("mcap-chunk-zstd")
    overwrite(file, file.read_bytes().index(b"\4\0\0\0zstd") - 37, bytes(49))
    assert read(file)[0] == expected()


def test_a_compressed_chunk_that_fails_its_checksum_is_not_believed(tmp_path):
    with pytest.raises(TiltEstimatorError, match="no message in it can be read"):
        read(plain_mcap(tmp_path / "walk.mcap", messages(), "wrong checksum"))


@pytest.mark.parametrize("form", ["mcap", "sqlite", "ros1"])
def test_a_bag_written_topic_by_topic_comes_in_order_of_time(tmp_path, form):
    file = write_bag(tmp_path / "walk", messages()[::2] + messages()[1::2], form)
    got, _ = read(file)
    assert sorted(got) == sorted(expected())
    assert [time_ns for _, time_ns, _ in got] == [time_ns for _, time_ns, _ in expected()]


def split(tmp_path, form, metadata):
    folder = tmp_path / "split"
    folder.mkdir()
    files = []
    for number in range(12):
        file = write_bag(tmp_path / str(number) / "walk", messages()[10 * number : 10 * number + 10], form)
        files.append(file.rename(folder / file.name.replace("walk", f"walk_{number}")))
    if metadata:
        information = {"relative_file_paths": [f"split/{file.name}" for file in files]}
        (folder / "metadata.yaml").write_text(yaml.safe_dump({"rosbag2_bagfile_information": information}))
    return folder, files


@pytest.mark.parametrize(
    ("form", "metadata"), [("mcap", True), ("mcap", False), ("sqlite-file-zstd", True), ("ros1", False)]
)
def test_a_split_bag_is_read_in_order_and_a_lost_part_is_named(tmp_path, form, metadata):
    folder, files = split(tmp_path, form, metadata)
    assert read(folder) == (expected()[:120], [])
    files[3].unlink()
    files[11].write_bytes(b"")
    got, lines = read(folder)
    assert got == expected()[:30] + expected()[40:110]
    assert ("lacks walk_3" if metadata else "lacks part 3") in lines[0]
    assert f"{files[11]}: it is empty" in lines[1]


def test_what_is_not_a_bag_is_refused_by_cause(tmp_path, copy):
    def refusal(path):
        lines = []
        with pytest.raises(TiltEstimatorError) as error, Bag(path, lines.append):
            pass
        assert not lines
        return str(error.value)

    assert "does not exist" in refusal(tmp_path / "absent")
    assert "holds no .mcap" in refusal(tmp_path)
    file = copy("mcap")
    assert f"did you mean {file.parent}?" in refusal(tmp_path)
    assert "holds no messages" in refusal(write_bag(tmp_path / "empty", [], "mcap"))
    for name in ("a.mcap", "b.db3", "c.bag", "d.txt"):
        (tmp_path / name).write_text("Some text that is not a bag at all.")
        assert "not an MCAP file" in refusal(tmp_path / name)
    assert "several recordings; name one of a.mcap, b.db3, c.bag" in refusal(tmp_path)


@pytest.mark.parametrize("form", FORMATS)
def test_random_damage_gives_messages_or_a_refusal(tmp_path, form, monkeypatch):
    file = write_bag(tmp_path / "walk", messages(40), form)
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    whole, numbers = file.read_bytes(), random.Random(form)
    for _ in range(30):
        data, at = bytearray(whole), int(len(whole) * numbers.betavariate(0.3, 0.3))
        size = numbers.choice([1, 4, 100, 5000])
        data[at : numbers.choice([at + size, None])] = numbers.choice([bytes(size), numbers.randbytes(size)])
        file.write_bytes(data)
        try:
            got, lines = read(file)
        except TiltEstimatorError as error:
            assert str(file) in str(error)
        else:
            assert lines or len(got) == 80, "messages were lost in silence"
    assert not list((tmp_path / "tmp").iterdir())
