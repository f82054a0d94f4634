"""Just enough MyST syntax to find and rewrite directives without touching quoted examples."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

OPENING = re.compile(r"(?P<marker>`{3,}|:{3,}|~{3,})\s*(?:\{(?P<name>[\w:-]+)\})?(?P<rest>.*)")
OPTION = re.compile(r":([\w-]+):(?:\s+(.*))?")
# The second branch consumes code spans, so that a role quoted in one is left alone.
ROLE = re.compile(
    r"\{(?P<name>[\w:]+)\}(?P<ticks>`+)(?P<content>.+?)(?P=ticks)|(?P<span>`+).+?(?P=span)",
    re.DOTALL,
)
# Directives whose body is not Markdown.
LITERAL = {"anywidget", "code", "code-block", "code-cell", "math", "raw"}


@dataclass
class Directive:
    """A fenced block such as ``:::{figure} argument``. A plain code fence has no name."""

    name: str
    argument: str = ""
    options: dict[str, str] = field(default_factory=dict)
    body: str = ""

    @property
    def is_literal(self) -> bool:
        return not self.name or self.name in LITERAL

    def __str__(self) -> str:
        sign = "`" if self.is_literal else ":"
        longest = max(map(len, re.findall(f"{sign}+", self.body)), default=0)
        marker = sign * max(3, longest + 1)
        if not self.name:
            return f"{marker}{self.argument}\n{self.body}\n{marker}"
        options = "".join(f":{key}: {value}".rstrip() + "\n" for key, value in self.options.items())
        return f"{marker}{{{self.name}}} {self.argument}\n{options}\n{self.body}\n{marker}"


def split_blocks(text: str) -> Iterator[str | Directive]:
    """Yield the runs of prose and the outermost fenced blocks of a text, in order."""
    lines = iter(text.split("\n"))
    prose: list[str] = []
    for line in lines:
        opening = OPENING.fullmatch(line)
        if not opening:
            prose.append(line)
            continue
        if prose:
            yield "\n".join(prose)
            prose = []
        inside = []
        for inner in lines:
            if inner.startswith(opening["marker"]) and len(set(inner.rstrip())) == 1:
                break
            inside.append(inner)
        yield _directive(opening["name"] or "", opening["rest"].strip(), inside)
    if prose:
        yield "\n".join(prose)


def _directive(name: str, argument: str, lines: list[str]) -> Directive:
    options: dict[str, str] = {}
    while name and lines:
        if option := OPTION.fullmatch(lines[0].rstrip()):
            options[option[1]] = option[2] or ""
        elif options and lines[0].startswith(" ") and lines[0].strip():
            options[next(reversed(options))] += " " + lines[0].strip()
        else:
            break
        lines = lines[1:]
    return Directive(name, argument, options, "\n".join(lines).strip("\n"))


def rewrite(
    text: str,
    *,
    prose: Callable[[str], str] = str,
    directive: Callable[[Directive], str | Directive] = str,
) -> str:
    """Pass every run of prose and every directive through a function, innermost first."""
    pieces = []
    for block in split_blocks(text):
        if isinstance(block, str):
            pieces.append(prose(block))
            continue
        if not block.is_literal:
            block.argument = prose(block.argument)
            block.options = {key: prose(value) for key, value in block.options.items()}
            block.body = rewrite(block.body, prose=prose, directive=directive)
        pieces.append(str(directive(block) if block.name else block))
    return "\n".join(pieces)


def replace_roles(prose: str, replacement: Callable[[str, str], str | None]) -> str:
    """Replace each role by ``replacement(name, content)``, unless that is None."""

    def replace(match: re.Match[str]) -> str:
        new = replacement(match["name"], match["content"]) if match["name"] else None
        return match[0] if new is None else new

    return ROLE.sub(replace, prose)
