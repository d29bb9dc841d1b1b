from upandgo.gathering.sources import open_source
from upandgo.schemas.study import RecordingGroup


def opened(settings, load_block=None):
    group = RecordingGroup(recordings="{participant}.csv", test="tug", path_m=3, **settings)
    return open_source(group, load_block)


def paths(settings, load_block=None):
    with opened(settings, load_block) as source:
        return [file.path for file in source.list_files()]


def write(folder, path, content=b"content"):
    (folder / path).parent.mkdir(parents=True, exist_ok=True)
    (folder / path).write_bytes(content)
    return folder / path


def plant_links(folder):
    """Links that loop, climb out or lead nowhere, and two that are good. Gives what is listed."""
    write(folder, "a/one.csv")
    write(folder.parent, "elsewhere/two.csv")
    (folder / "a/up").symlink_to("..")
    (folder / "out").symlink_to("..")
    (folder / "itself").symlink_to("itself")
    (folder / "broken").symlink_to("nowhere")
    (folder / "b").symlink_to("../elsewhere")
    (folder / "c.csv").symlink_to("a/one.csv")
    return ["a/one.csv", "b/two.csv", "c.csv"]
