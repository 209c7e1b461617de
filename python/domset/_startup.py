"""Makes `import domset` quick, by loading each name on its first use."""

import os
import sys
from importlib import import_module
from types import ModuleType

_PACKAGE = __name__.partition(".")[0]
# For each name of the package, its module and its name there.
_homes = {"__version__": ("_core", "VERSION")}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _homes:
            raise AttributeError(
                f"module {_PACKAGE!r} has no attribute {name!r}", name=name, obj=self
            )
        module, own = _homes[name]
        setattr(self, name, value := getattr(_import_whole(f"{_PACKAGE}.{module}"), own))
        return value

    @property
    def __dict__(self) -> dict[str, object]:  # type: ignore[override]
        """So that `vars` and `dir` find every name."""
        for name in _homes:
            getattr(self, name)
        return super().__dict__


def _import_whole(module: str) -> ModuleType:
    """Ctrl-C would tear the import of an extension, so it is passed on afterwards."""
    import signal

    caught: list[int] = []
    if not callable(handler := signal.getsignal(signal.SIGINT)):
        return import_module(module)
    try:
        signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    except ValueError:
        # This is not the main thread, which alone hears signals.
        handler = None
    try:
        return import_module(module)
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
            if caught:
                handler(signal.SIGINT, None)


def load(package: str, name: str) -> object:
    """Imports "module.function" from `package`, for a table of which a run needs one entry."""
    module, _, own = f"{package}.{name}".rpartition(".")
    # What is in `sys.modules` may be half imported by another thread; `import_module` waits for it.
    return getattr((import_module if module in sys.modules else _import_whole)(module), own)


def _is_command() -> bool:
    script = os.path.splitext(os.path.basename(sys.argv[0] if sys.argv else ""))[0]
    module = sys.orig_argv[-len(sys.argv) :][:1] if sys.argv[:1] == ["-m"] else []
    return script == "domset" or module in (["domset"], ["-mdomset"])


def _exit_on_signals() -> None:
    """Until the command has handlers of its own."""
    import signal
    import threading

    is_main = threading.current_thread() is threading.main_thread()
    if is_main and callable(signal.getsignal(signal.SIGINT)):
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, lambda number, _: os._exit(128 + number))


def open_package(modules: dict[str, str]) -> list[str]:
    """Takes the public names of each module, and returns them all."""
    if _is_command():
        _exit_on_signals()
    names = {name: (module, name) for module, own in modules.items() for name in own.split()}
    _homes.update(names)
    sys.modules[_PACKAGE].__class__ = _Package
    return sorted(names)
