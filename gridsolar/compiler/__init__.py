"""All that knows numba, LLVM or addresses: loops, the graph, its program and the kernel."""

__all__: list[str] = []
