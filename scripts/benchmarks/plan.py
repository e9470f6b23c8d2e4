"""What is measured, in which modes, and against which targets."""

from dataclasses import dataclass, replace
from enum import Enum, auto

LAYER = "VK_LAYER_SIGNALBOX_sync"
MIB = 1024 * 1024
MILLISECOND = 1e6  # Times are in nanoseconds.
COUNTS = ("allocations", "barriers", "wide_barriers", "driver_calls")  # The fields that have no unit.


class Driver(Enum):
    LAVAPIPE = "lavapipe"
    OLD_LAVAPIPE = "lavapipe 20.3"
    SIMULATED = "simulated driver"
    BLOCKING_STATUS = "simulated driver, whose status queries block"
    WITHOUT_TIMELINES = "lavapipe as Vulkan 1.1"
    NULL = "null driver"


@dataclass(frozen=True)
class Mode:
    """One column: a layer, or none, and its settings."""

    title: str
    layer: str = ""
    folder: str = ""
    settings: tuple[tuple[str, str], ...] = ()


BARE = Mode("Bare")
VALIDATING = Mode("Validating", LAYER)
EMULATING_AND_VALIDATING = Mode("Emulating, validating", LAYER, settings=(("EMULATION", "force"),))
EMULATING = Mode("Emulating alone", LAYER, settings=(("EMULATION", "force"), ("VALIDATION", "false")))
MARKING = Mode("Validating, with markers", LAYER, settings=(("GPU_MARKERS", "true"),))
KHRONOS = Mode("Khronos validation", "VK_LAYER_KHRONOS_validation")
EMULATIONS = (EMULATING_AND_VALIDATING, EMULATING)
OURS = (VALIDATING, *EMULATIONS)


@dataclass(frozen=True)
class Benchmark:
    """One benchmark of bench/, in a process of its own."""

    name: str
    driver: Driver = Driver.LAVAPIPE


@dataclass(frozen=True)
class Program:
    """A whole program, timed from start to exit."""

    command: tuple[str, ...]
    needs_display: bool = False
    environment: tuple[tuple[str, str], ...] = ()
    driver: Driver = Driver.LAVAPIPE


Probe = Benchmark | Program


class Figure(Enum):
    OVER_BARE = auto()  # The ratio to the same probe with no layer.
    OVER_BASELINE = auto()  # The ratio to the row's baseline in the same mode.
    ADDED_TO_BARE = auto()
    SHARE_OF_KHRONOS = auto()  # What is added to bare, over what the Khronos validation layer adds.
    ITSELF = auto()


@dataclass(frozen=True)
class Row:
    key: str
    title: str
    probe: Probe
    modes: tuple[Mode, ...]
    targets: dict[Mode, float]
    figure: Figure = Figure.OVER_BARE
    baseline: Probe | None = None
    field: str = "real_time"
    native: Probe | None = None  # What runs bare, where the probe cannot start without the layer.

    def job(self, mode: Mode) -> tuple[Probe, Mode]:
        return self.native if self.native and mode is BARE else self.probe, mode


@dataclass(frozen=True)
class Table:
    title: str
    rounds: int
    rows: list[Row]


# Benchmark, title, and the targets when validating and when emulating alone.
WORKLOADS: list[tuple[str, str, tuple[float, ...]]] = [
    ("query", "Counter query, nothing pending", (2, 1)),
    ("satisfied_wait", "Wait already satisfied", (1.5, 0.5)),
    ("signal", "Host signal", (3, 1.5)),
    ("command_stream", "Chained submits with commands, host wait every 64", ()),
    ("command_round_trip", "Submit with commands that waits, host signal, host wait", ()),
]

# Benchmark, title, and the most that validation may add, as a share of what the Khronos layer adds.
FRAMES = [
    ("frames/plain", "Three submits, a fence, a timeline and a binary semaphore", 1 / 25),
    ("frames/barriers", "The same, recording 1,000 barriers", 1 / 200),
]

FFMPEG = Program(tuple(
    "ffmpeg -nostdin -v error -init_hw_device vulkan=v -filter_hw_device v -f lavfi -i testsrc2=s=320x240:d=8 "
    "-vf format=rgba,hwupload,hflip_vulkan,hwdownload,format=rgba -f md5 -".split()))
VKCUBE = Program(tuple("vkcube --c 200 --present_mode 0".split()), needs_display=True)
# Off screen, because Zink leaks semaphores when it presents, and a sample with a message does not count.
GLMARK2 = Program(
    tuple("glmark2 --off-screen -s 320x240 -b build:nframes=200 -b texture:nframes=200 -b buffer:nframes=50".split()),
    needs_display=True,
    environment=(("LIBGL_ALWAYS_SOFTWARE", "1"), ("MESA_LOADER_DRIVER_OVERRIDE", "zink"), ("GALLIUM_DRIVER", "zink")))


def every_mode(target: float) -> dict[Mode, float]:
    return dict.fromkeys(OURS, target)


def frames(modes: tuple[Mode, ...]) -> Table:
    compared = KHRONOS in modes
    return Table("Time added to a frame, and its share of what Khronos validation adds", 9, [
        *(Row(name, title, Benchmark(name, Driver.NULL), modes, {VALIDATING: target} if compared else {},
              Figure.SHARE_OF_KHRONOS if compared else Figure.ADDED_TO_BARE) for name, title, target in FRAMES),
    ])


def threads(modes: tuple[Mode, ...]) -> Table:
    def row(name: str, title: str, targets: dict[Mode, float]) -> Row:
        return Row(name, title, Benchmark(f"{name}/2", Driver.NULL), modes, targets, Figure.OVER_BASELINE,
                   Benchmark(f"{name}/1", Driver.NULL))

    return Table("Two threads, each doing the work of one, over one thread", 9, [
        row("frames/threads", "The first frame above, each on its own queue", every_mode(3)),
        row("threads/recording", "Beginning and ending an empty command buffer", every_mode(1.25)),
        row("threads/objects", "Creating and destroying a fence", {VALIDATING: 1.25}),
    ])


def bookkeeping() -> Table:
    return Table("Keeping track of objects", 9, [
        Row("objects/fence", "Time added to creating and destroying a fence, from behind four wrappers",
            Benchmark("threads/objects/1", Driver.NULL), (BARE, *OURS), {VALIDATING: 500}, Figure.ADDED_TO_BARE),
        Row("queries/reset", "A submit that resets 65,536 queries, over one that resets 64",
            Benchmark("queries/reset/65536", Driver.NULL), (BARE, *OURS), every_mode(1.5), Figure.OVER_BASELINE,
            Benchmark("queries/reset/64", Driver.NULL)),
    ])


def parked() -> Table:
    return Table("Share of a core, added to the bare driver's", 1, [
        Row("parked", "200 workers parked in `vkWaitSemaphores`", Benchmark("parked/200"), (BARE, *OURS),
            every_mode(0.01), Figure.ADDED_TO_BARE, field="core_share"),
    ])


def markers() -> Table:
    return Table("A frame of 100 labelled passes, over the bare driver", 9, [
        Row(f"passes/{name}", title, Benchmark(f"passes/{name}"), (BARE, VALIDATING, MARKING), {MARKING: 1.05})
        for name, title in (("drawing", "Each a render pass and a filtered blit, 256 pixels square"),
                            ("copying", "Each a copy of 1 MiB"))
    ])


def on_queues(name: str, title: str, target: float, figure: Figure = Figure.ITSELF, field: str = "real_time") -> Row:
    return Row(f"queues/{name}", title, Benchmark(f"queues/{name}", Driver.SIMULATED), (BARE, *EMULATIONS),
               dict.fromkeys(EMULATIONS, target), figure, field=field)


def queue_times() -> Table:
    return Table("Emulation on three queues: time", 7, [
        on_queues("async_compute", "A frame with async compute", 1.03, Figure.OVER_BARE),
        on_queues("async_compute", "Of that, inside the present", 0.5 * MILLISECOND, field="present_ns"),
        on_queues("long_upload", "A frame whose 10 ms upload has one of 500 ms behind it", 1.25, Figure.OVER_BARE),
        on_queues("slow_submit", "A submit to the copy queue, while one that waits for it takes 200 ms",
                  20 * MILLISECOND),
    ])


def queue_counts() -> Table:
    return Table("Emulation on three queues: work and memory", 1, [
        on_queues("reached_value", "Barriers in 2,000 frames that wait for one early upload", 30, field="barriers"),
        on_queues("reached_value", "Of those, wider than the wait's stage", 0, field="wide_barriers"),
        on_queues("eight_batches", "Driver calls for one call with eight batches", 1, field="driver_calls"),
        on_queues("two_signals", "Growth over two million empty batches that signal two timelines", 4 * MIB,
                  field="growth_bytes"),
    ])


def with_blocking_status(table: Table) -> Table:
    """The same rows and targets, on a driver where asking about a fence lasts until its work has ended."""
    rows = [replace(row, key=f"blocking/{row.key}", probe=Benchmark(row.key, Driver.BLOCKING_STATUS))
            for row in table.rows]
    return Table(f"{table.title}, where a status query blocks", table.rounds, rows)


def speed(modes: tuple[Mode, ...]) -> Table:
    return Table("Time per operation, over the bare driver", 9, [
        Row(f"time/{name}", title, Benchmark(f"time/{name}"), modes, dict(zip((VALIDATING, EMULATING), targets)))
        for name, title, targets in WORKLOADS
    ])


def programs(modes: tuple[Mode, ...]) -> Table:
    def without_timelines(name: str, title: str, program: Program) -> Row:
        return Row(f"programs/old_driver/{name}", f"{title}, on Vulkan 1.1 without timelines",
                   replace(program, driver=Driver.WITHOUT_TIMELINES), (BARE, *EMULATIONS),
                   dict.fromkeys(EMULATIONS, 1.05), native=program)

    targets = {VALIDATING: 1.02, EMULATING: 1.05}
    return Table("Whole programs, over the bare driver", 7, [
        Row("programs/ffmpeg", "FFmpeg, 200 frames through `hflip_vulkan`", FFMPEG, modes, targets),
        Row("programs/vkcube", "`vkcube`, 200 frames", VKCUBE, modes, targets),
        without_timelines("ffmpeg", "FFmpeg as above", FFMPEG),
        without_timelines("glmark2", "glmark2 through Zink, 450 frames", GLMARK2),
    ])


def start_up(modes: tuple[Mode, ...]) -> Table:
    return Table("Start-up time, added to the bare driver's", 9, [
        Row("start_up", "Create and destroy an instance and a device", Benchmark("start_up"), modes, {},
            Figure.ADDED_TO_BARE),
    ])


def held_batches() -> Table:
    rows = []
    # Lavapipe 20.3 has no timelines, so it runs only under emulation.
    for driver, modes in ((Driver.OLD_LAVAPIPE, EMULATIONS), (Driver.SIMULATED, (BARE, *OURS))):
        for few, many in ((1_000, 10_000), (10_000, 100_000)):
            for field, part in (("submit_ns", "submit"), ("real_time", "submit and drain")):
                rows.append(Row(f"flat/held/{driver.name.lower()}", f"{many:,} over {few:,}, {driver.value}: {part}",
                                Benchmark(f"held/{many}", driver), modes, every_mode(1.5), Figure.OVER_BASELINE,
                                Benchmark(f"held/{few}", driver), field))
    return Table("Cost per batch, with more batches held", 7, rows)


def flatness() -> Table:
    def row(name: str, title: str, few: int, many: int, target: float, driver: Driver = Driver.LAVAPIPE) -> Row:
        return Row(f"flat/{name}", title, Benchmark(f"{name}/{many}", driver), (BARE, *OURS), every_mode(target),
                   Figure.OVER_BASELINE, Benchmark(f"{name}/{few}", driver))

    return Table("Cost in a crowd, over the same cost alone", 7, [
        row("sleepers", "Host signal, 64 threads asleep on other semaphores", 0, 64, 1.5),
        row("live", "Host calls, 100,000 live semaphores over 10", 10, 100_000, 2),
        row("rivals", "Host calls, a second thread busy on its own semaphore", 0, 1, 1.25),
        row("overlap", "Four independent queues over one, simulated driver", 1, 4, 1.25, Driver.SIMULATED),
    ])


def memory() -> Table:
    return Table("Growth of resident memory from 100,000 to 10 million operations", 1, [
        Row(f"growth/{name}", title, Benchmark(f"growth/{name}"), (BARE, *OURS), every_mode(MIB), Figure.ITSELF,
            field="growth_bytes")
        for name, title in (("waits", "The host waits"), ("never_waits", "The host never waits or queries"))
    ])


def allocations() -> Table:
    workloads = [(name, f"Frame: {title[0].lower()}{title[1:]}", Driver.NULL) for name, title, _ in FRAMES]
    workloads += [("frames/threads", "Frame: the first from two threads", Driver.NULL)]
    # The stream's warm-up has to pause its queue.
    workloads += [(name, title, Driver.SIMULATED if name == "command_stream" else Driver.LAVAPIPE)
                  for name, title, _ in WORKLOADS]
    return Table("Allocations by the layer in 2,048 steady-state operations", 1, [
        Row(f"allocations/{name}", title, Benchmark(f"allocations/{name}", driver), OURS, every_mode(0), Figure.ITSELF,
            field="allocations")
        for name, title, driver in workloads
    ])


def tables(peers: list[Mode]) -> list[Table]:
    modes = (BARE, *OURS, *peers)
    return [frames(modes), threads(modes), bookkeeping(), markers(), queue_times(), queue_counts(),
            with_blocking_status(queue_times()), with_blocking_status(queue_counts()), speed(modes), programs(modes),
            start_up(modes), held_batches(), flatness(), parked(), memory(), allocations()]
