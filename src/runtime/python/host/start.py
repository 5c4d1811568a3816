"""Given to `python3 -c`: builds the host package from sources on standard input."""

import sys

PACKAGE = "_cms_host"


def start() -> None:
    # A file in the working folder must not stand in for a standard module.
    if "" in sys.path:
        sys.path.remove("")
        sys.path.append("")

    import json
    from types import ModuleType

    package = sys.modules[PACKAGE] = ModuleType(PACKAGE)
    package.__path__ = []
    for name, source in json.loads(sys.stdin.buffer.readline()):
        module = ModuleType(f"{PACKAGE}.{name}")
        module.__package__ = PACKAGE
        sys.modules[module.__name__] = module
        setattr(package, name, module)
        exec(compile(source, f"<host {name}>", "exec"), vars(module))  # noqa: S102
    package.server.main()


if __name__ == "__main__":
    start()
