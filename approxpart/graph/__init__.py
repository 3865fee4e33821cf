"""The graph type and the gate through which every input passes."""
