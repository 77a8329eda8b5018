"""Small TNTP and GMNS folders, written from a few lines of text."""

HEADER = "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;"


def link(tail, head, time, b=0, *, capacity=1, power=1, length=1, toll=0):
    """A TNTP row. With the defaults, the link takes time·(1 + b·load)."""
    return "\t".join(map(str, ["", tail, head, capacity, length, time, b, power, 0, toll, 1, ";"]))


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def tntp(folder, rows, trips, *, first_thru=1, metadata="", header=HEADER):
    """The first row is on line 4, unless there is more metadata."""
    top = f"<FIRST THRU NODE> {first_thru}\n{metadata}<END OF METADATA>\n{header}\n"
    return write(folder, {"x_net.tntp": top + "\n".join(rows) + "\n", "x_trips.tntp": trips})


def gmns(folder, links, nodes="a,1\nb,2\nc,", demand="1,2,10", **others):
    files = {
        "link.csv": "link_id,from_node_id,to_node_id," + links,
        "node.csv": "node_id,zone_id\n" + nodes,
        "demand.csv": "o_zone_id,d_zone_id,volume\n" + demand,
    }
    return write(folder, files | {f"{name}.csv": text for name, text in others.items()})
