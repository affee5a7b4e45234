"""The studio's page is installed with the program."""
import re

from support import BUILD, run, succeed

pytest_plugins = ["studio"]


def test_the_installed_program_serves_both_pages_from_its_own_files(studio):
    prefix = studio.outside / "usr"
    succeed(run("cmake", "--install", BUILD, "--prefix", prefix))
    del studio.environment["ORCHARD_STUDIO_PAGES"]
    studio.program = prefix / "bin/orchard"
    studio.start()
    for page in "index.html", "field.html":
        links = re.findall(r'(?:src|href)="([^"]+)"', studio.get(f"/{page}?{studio.query}").text)
        assert any(link.endswith(".js") for link in links)
        for link in links:
            assert link.startswith("data:") or studio.get(link).status == 200
