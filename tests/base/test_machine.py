"""A container's limits, from control groups laid out as the kernel's manual describes them."""

import sys

import pytest
from robfitcongraph._base.machine import _cpu_quota, _memory_quota

V1 = "12:memory:/slurm/job\n4:cpu,cpuacct:/slurm/job\n1:name=systemd:/other\n"
NONE = sys.maxsize


@pytest.mark.parametrize(
    ("groups", "files", "cpus", "memory"),
    [
        ("0::/\n", {"cpu.max": "150000 100000", "memory.max": "1000"}, 2, 1000),
        ("0::/\n", {"cpu.max": "max 100000", "memory.max": "max"}, NONE, NONE),
        (
            "0::/a/b:c\n",
            {
                "a/cpu.max": "300000 100000",
                "a/b:c/cpu.max": "max 100000",
                "a/memory.max": "2000",
                "a/b:c/memory.max": "1000",
                "other/memory.max": "5",
            },
            3,
            1000,
        ),
        (
            V1,
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "cpu,cpuacct/slurm/job/cpu.cfs_quota_us": "400000",
                "cpu,cpuacct/slurm/job/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "9223372036854771712",
                "memory/slurm/memory.limit_in_bytes": "1000",
            },
            4,
            1000,
        ),
        # Docker mounts the process's own group at the top, so that its path does not exist.
        (V1, {"memory/memory.limit_in_bytes": "1000"}, NONE, 1000),
        ("0::/../x\n", {"memory.max": "1000", "../x/memory.max": "5"}, NONE, 1000),
        (None, {}, NONE, NONE),
    ],
)
def test_the_limits(tmp_path, groups, files, cpus, memory):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (_cpu_quota(tmp_path), _memory_quota(tmp_path)) == (cpus, memory)
