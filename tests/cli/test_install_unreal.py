"""The Unreal plugin, as `cmake --install` gathers it."""
import json

from support import BUILD, run, succeed


def test_the_plugin_holds_all_that_its_build_rules_ask_for(tmp_path):
    succeed(run("cmake", "--install", BUILD, "--component", "unreal", "--prefix", tmp_path))
    assert [path.name for path in tmp_path.iterdir()] == ["Orchard"]
    plugin = tmp_path / "Orchard"
    module = json.loads((plugin / "Orchard.uplugin").read_text())["Modules"][0]["Name"]
    source = plugin / "Source" / module
    rules = (source / f"{module}.Build.cs").read_text()
    libraries = sorted((plugin / "ThirdParty" / "Linux").iterdir())
    assert len(libraries) == 2
    for library in libraries:
        assert f'"{library.name}"' in rules and not library.is_symlink()
    succeed(run("c++", "-std=c++20", "-E", "-I", source, "-I", plugin / "ThirdParty" / "include",
                source / "Logic" / "player.cpp"))
