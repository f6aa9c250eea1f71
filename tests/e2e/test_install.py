"""What users install: the tree, the package, the library and the container files."""

import json
import os
import re
import shlex
import subprocess

import pytest
import yaml
from support import BUILD, ENVIRONMENT, ROOT, corewatch

pytestmark = pytest.mark.unsanitized
EXAMPLE_OUTPUT = "1970-01-01T00:00:00Z api\n1970-01-01T00:01:00Z cache\n"


def shell(command, cwd, **variables):
    env = ENVIRONMENT | {name: str(value) for name, value in variables.items()}
    return subprocess.run(
        command, shell=True, cwd=cwd, env=env, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    subprocess.run(
        ["cmake", "--install", BUILD, "--prefix", folder], check=True, stdout=subprocess.DEVNULL
    )
    return folder


def test_the_example_builds_with_pkg_config_and_with_cmake(prefix, tmp_path):
    (library,) = prefix.rglob("libcorewatch.so")
    places = {"PKG_CONFIG_PATH": library.parent / "pkgconfig", "LD_LIBRARY_PATH": library.parent}
    example = prefix / "share/doc/corewatch/docs/example.c"
    build = f"cc -std=c11 -Wall -Wextra -Werror {example} $(pkg-config --cflags --libs corewatch)"
    assert shell(f"{build} && ./a.out", tmp_path, **places) == EXAMPLE_OUTPUT
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(user C)\nfind_package(corewatch REQUIRED)\n"
        f"add_executable(user {example})\ntarget_link_libraries(user corewatch::corewatch)\n"
    )
    assert (
        shell(
            f"(cmake -B b -DCMAKE_PREFIX_PATH={prefix} && cmake --build b) >&2 && b/user", tmp_path
        )
        == EXAMPLE_OUTPUT
    )


def test_only_the_public_api_is_exported(prefix):
    (library,) = prefix.rglob("libcorewatch.so")
    headers = "".join(path.read_text() for path in (prefix / "include/corewatch").iterdir())
    exported = shell(f"nm --dynamic --defined-only --format=just-symbols {library}", prefix).split()
    assert set(exported) == set(re.findall(r"^CW_API .*?(cw_\w+)\(", headers, re.M))
    assert not re.search("rdkafka|libuv|curl", shell(f"readelf --dynamic {library}", prefix))


def test_the_man_page_and_the_unit_are_sound(prefix):
    page = shell(
        f"man --warnings --local-file {prefix}/share/man/man1/corewatch.1 2>&1", prefix, LC_ALL="C"
    )
    assert "--validate-every" in page and "warning:" not in page
    unit = prefix / "lib/systemd/system/corewatch.service"
    report = shell(f"systemd-analyze security --offline=true --threshold=20 {unit} 2>&1", prefix)
    assert "Unknown" not in report


def test_the_package_runs_outside_the_checkout(tmp_path):
    package = shell(f"{ROOT}/scripts/package {BUILD}", tmp_path).strip()
    assert "librdkafka1" in shell(f"dpkg-deb --field {package} Depends", tmp_path)
    shell(f"dpkg-deb --extract {package} .", tmp_path)
    for path in (
        "share/bash-completion/completions/corewatch",
        "share/corewatch/schemas/alert.json",
        "include/corewatch/monitor.h",
    ):
        assert (tmp_path / "usr" / path).is_file()
    command = "corewatch generate demo | corewatch run - --config usr/share/corewatch/corewatch.ini"
    output = shell(command, tmp_path, PATH=f"{tmp_path}/usr/bin:{os.environ['PATH']}")
    assert json.loads(output.splitlines()[0])["betweenness"][0]["id"] == "gateway"


@pytest.mark.timeout(600)
def test_the_demo_runs_from_a_fresh_clone(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    shell(f"git clone --quiet file://{ROOT} clone", tmp_path)
    assert "gateway-standby has replaced gateway" in shell(
        "clone/scripts/demo --format text", tmp_path
    )


def test_the_container_files_refer_to_what_exists():
    dockerfile = (ROOT / "docker/Dockerfile").read_text()
    assert all(
        os.access(ROOT / script, os.X_OK)
        for script in re.findall(r"/src/(scripts/\w+)", dockerfile)
    )
    assert re.search(r"^USER [1-9]", dockerfile.split("\nFROM ")[-1], re.M)
    services = yaml.safe_load((ROOT / "docker/compose.yml").read_text())["services"]
    for volume in (
        volume for service in services.values() for volume in service.get("volumes", [])
    ):
        assert (ROOT / "docker" / volume.split(":")[0]).is_file()
    for command in [
        services["monitor"]["command"],
        *(shlex.split(c)[1:] for c in services["producer"]["entrypoint"][-1].split("|")),
    ]:
        corewatch(*command, "--help", env=services["monitor"]["environment"])
    subprocess.run(
        ["promtool", "check", "config", "--syntax-only", ROOT / "docker/prometheus.yml"], check=True
    )
