"""What all formats share: from listed edges and attributes to a graph, and back."""
