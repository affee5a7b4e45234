"""The installed man page and completions, read by man and by real shells, against --help."""
import os
import re

import pexpect
import pytest

from support import BUILD, orchard, run, succeed

COMMANDS = ["render", "play", "studio", "export", "inspect", "check", "opcodes"]


def flags_of(command):
    return set(re.findall(r"(?:^  |,)(--[\w-]+)", succeed(orchard(command, "--help")).stdout, re.M))


@pytest.fixture(scope="module")
def share(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    succeed(run("cmake", "--install", BUILD, "--prefix", folder))
    return folder / "share"


def test_man_shows_every_flag_under_its_command(share):
    done = succeed(run("man", "--warnings=w", "orchard", env={
        **os.environ, "MANPATH": str(share / "man"), "MANWIDTH": "80", "LC_ALL": "C.UTF-8"}))
    assert done.stderr == ""
    assert "orchard render INPUT -o FILE [OPTION]..." in done.stdout
    parts = re.split(r"^   orchard (\w+)$|^EXIT STATUS$", done.stdout, flags=re.M)
    sections = dict(zip(parts[1::2], parts[2::2]))
    assert re.findall(r"^  ([a-z]+) ", orchard("--help").stdout, re.M) == COMMANDS
    for command in COMMANDS:
        listed = re.findall(r"^ {7}(?:-\w, )?(--[\w-]+)", sections[command], re.M)
        assert set(listed) == flags_of(command) > {"--help"}
    assert "orchard - run Csound" in succeed(run("lexgrog", share / "man/man1/orchard.1")).stdout


@pytest.fixture(scope="module", params=["bash", "zsh", "fish"])
def complete(request, share, tmp_path_factory):
    """What the shell offers for a line, finding the completion by itself, as after an install."""
    home = tmp_path_factory.mktemp("home")
    (home / "sounds").mkdir()
    (home / "song.csd").touch()
    env = {"HOME": str(home), "PATH": f"{share.parent}/bin:/usr/bin:/bin", "TERM": "dumb",
           "XDG_DATA_DIRS": f"{share}:/usr/share", "XDG_DATA_HOME": str(home / ".data")}
    if request.param == "fish":
        def ask(line):
            done = succeed(run("fish", "-c", "complete -C $argv[1]", line, env=env, cwd=home))
            return {row.split("\t")[0].rstrip("/") for row in done.stdout.splitlines()}
        yield ask
        return
    start, setup = {
        "bash": ("bash --norc", "source /usr/share/bash-completion/bash_completion; "
                 r"""bind '"\C-o": insert-completions'"""),
        "zsh": ("zsh -f", f"fpath+=({share}/zsh/vendor-completions); autoload compinit; "
                "compinit -u; zle -C all complete-word _generic; bindkey -e; bindkey '^O' all; "
                "zstyle ':completion:all:*' completer _all_matches _complete; "
                "zstyle ':completion:all:*' insert true"),
    }[request.param]
    shell = pexpect.spawn(start, env=env, cwd=home, encoding="utf-8", timeout=120)
    shell.sendline(setup + '; orchard() { echo "<""<$*>"">"; }; orchard')
    shell.expect("<<>>")

    def type_in(line):
        # Ctrl-O puts every completion on the line, and the function prints them.
        shell.sendline(line + "\x0f")
        shell.expect("<<(.*)>>")
        return {word.rstrip("/=") for word in shell.match[1].split()[line.count(" ") - 1:]}
    yield type_in
    shell.close()


def test_commands_complete(complete):
    assert complete("orchard ") == set(COMMANDS)
    assert complete("orchard re") == {"render"}


@pytest.mark.parametrize("command", COMMANDS)
def test_flags_complete(complete, command):
    assert complete(f"orchard {command} --") == flags_of(command)


def test_values_complete(complete):
    assert complete("orchard export song.csd --format l") == {"ladspa", "lv2"}
    assert complete("orchard render song.csd --bits ") == {"16", "24", "32", "float"}
    assert complete("orchard render so") == {"song.csd", "sounds"}
    assert complete("orchard play song.csd --events so") == {"song.csd", "sounds"}
    assert complete("orchard export song.csd -o so") == {"sounds"}
    assert complete("orchard render song.csd --seconds ") == set()
    assert complete("orchard opcodes ") <= flags_of("opcodes") | {"-h"}
