"""All that this package takes from below Numba's public interface.

Each extra is checked at import, and is None if this release of Numba lacks what it builds on. The
kernels then run on plain `njit`, with the same meaning:

- without `STORAGE`, each process compiles them anew;
- without `TUNING`, they compile and run more slowly;
- without `EVENTS`, compiling is not announced, and counts towards a time limit.
"""

import inspect
import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple, Protocol, TypeVar

import numba

Extra = TypeVar("Extra")


class Files(Protocol):
    """Where one kernel's machine code is kept, by the types of its arguments."""

    def load(self, signature: Any) -> bytes: ...

    def save(self, signature: Any, payload: bytes) -> None: ...


class Storage(NamedTuple):
    # Makes a kernel use these files, and enter that context while it does.
    attach: Callable[[Any, Files, AbstractContextManager[None]], None]
    processor: Callable[[], Any]  # describes the machine that the code is for


class Tuning(NamedTuple):
    kernel_options: dict[str, Any]
    subroutine_options: dict[str, Any]
    # Takes a function, its result's type and a generator of LLVM code, which gets Numba's `cgutils`
    # and then the arguments of a `lower_builtin`. Kernels run that code in the function's place.
    replace: Callable[[Any, Any, Callable[..., Any]], None]


def _checked(make: Callable[[], Extra]) -> Extra | None:
    try:
        return make()
    except Exception:  # there is no telling how another release will differ
        return None


def _require(owner: Any, **methods: int) -> None:
    """Raise unless each of those methods exists and takes that many arguments."""
    for name, count in methods.items():
        inspect.signature(getattr(owner, name)).bind(*range(count))


def _storage() -> Storage:
    from numba.core import caching, compiler, registry, runtime, serialize

    def processor() -> Any:
        return registry.cpu_target.target_context.codegen().magic_tuple()

    class Adapter(caching.NullCache):
        """Whatever fails in here costs only a compilation."""

        def __init__(self, files: Files, during: AbstractContextManager[None]) -> None:
            self._files, self._during = files, during

        def load_overload(self, signature: Any, context: Any) -> Any:
            with self._during, suppress(Exception):
                if payload := self._files.load(signature):
                    runtime.rtsys.initialize(context)
                    return compiler.CompileResult._rebuild(context, *pickle.loads(payload))
            return None

        def save_overload(self, signature: Any, result: Any) -> None:
            with self._during, suppress(Exception):
                if not result.library.has_dynamic_globals:
                    self._files.save(signature, serialize.dumps(result._reduce()))

    def attach(kernel: Any, files: Files, during: AbstractContextManager[None]) -> None:
        kernel._cache = Adapter(files, during)

    _require(numba.njit(lambda: None)._cache, load_overload=2, save_overload=2)
    _require(compiler.CompileResult, _reduce=1)
    _require(runtime.rtsys, initialize=1)
    _require(serialize, dumps=1)
    inspect.signature(compiler.CompileResult._rebuild).bind_partial(None)
    processor()
    return Storage(attach, processor)


def _tuning() -> Tuning:
    from numba.core import cgutils, codegen, compiler, registry
    from numba.extending import lower_builtin, type_callable

    class Unemitted(codegen.JITCodeLibrary):
        """A subroutine's code. Each kernel optimises and emits a copy, so this does neither."""

        def _optimize_final_module(self) -> None:
            self._finalized = True
            self._get_module_for_linking()  # it keeps that copy for the kernels
            self._finalized = False
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"

    class InnerCompiler(compiler.Compiler):
        def define_pipelines(self) -> Any:
            self.state.library = Unemitted(self.state.targetctx.codegen(), "subroutine")
            return super().define_pipelines()

    def replace(function: Any, result: Any, generate: Callable[..., Any]) -> None:
        def typer(*_: Any) -> Any:
            return result

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = generate(cgutils, context, builder, signature, values)
            return context.get_dummy_value() if value is None else value

        typer.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
        type_callable(function)(lambda _: typer)
        lower_builtin(function, numba.types.VarArg(numba.types.Any))(lower)

    kernel_options = {"no_cfunc_wrapper": True}
    inner_options = {**kernel_options, "no_cpython_wrapper": True, "_nrt": False}
    target = registry.cpu_target
    context = target.target_context
    for name in inner_options:
        getattr(target.options, name)
    _require(context, make_array=1, cast=4, get_dummy_value=0)
    _require(cgutils, for_range=2, alloca_once_value=2)
    _require(compiler.Compiler, define_pipelines=1)
    _require(codegen.JITCodeLibrary, _optimize_final_module=1, _get_module_for_linking=1)
    library = Unemitted(context.codegen(), "check")
    if library._finalized or list(library._final_module.functions):
        raise TypeError("a new library is not empty")
    if not {"library", "targetctx"} <= set(inspect.signature(compiler.Compiler).parameters):
        raise TypeError("the compiler has another state")
    return Tuning(kernel_options, {**inner_options, "pipeline_class": InnerCompiler}, replace)


def _events() -> Callable[[Callable[[Any], None], Callable[[], None]], None]:
    from numba.core import event

    class Listener(event.Listener):
        def __init__(self, begin: Callable[[Any], None], end: Callable[[], None]) -> None:
            self._begin, self._end = begin, end

        def on_start(self, started: Any) -> None:
            self._begin(_checked(lambda: started.data["dispatcher"]))

        def on_end(self, _: Any) -> None:
            self._end()

    def listen(begin: Callable[[Any], None], end: Callable[[], None]) -> None:
        """Call `begin` with each function that Numba compiles, and `end` once it has."""
        event.register("numba:compile", Listener(begin, end))

    with event.install_listener("numba:compile", Listener(lambda _: None, lambda: None)):
        _require(event, register=2)
    return listen


STORAGE, TUNING, EVENTS = _checked(_storage), _checked(_tuning), _checked(_events)
