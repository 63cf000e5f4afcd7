import itertools

from matplotlib.text import Text


def drawn_texts(figure):
    figure.canvas.draw()
    beyond = set()  # Tick labels outside the limits exist, but are not drawn.
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            low, high = sorted(axis.get_view_interval())
            for tick in axis.majorTicks + axis.minorTicks:
                if not (ax.axison and low <= tick.get_loc() <= high):
                    beyond |= {tick.label1, tick.label2}
    return [t for t in set(figure.findobj(Text)) - beyond if t.get_visible() and t.get_text()]


def assert_legible(figure):
    texts = drawn_texts(figure)
    boxes = {text: Text.get_window_extent(text) for text in texts}
    for text, box in boxes.items():
        assert figure.bbox.padded(1).contains(*box.min), text
        assert figure.bbox.padded(1).contains(*box.max), text
    for a, b in itertools.combinations(texts, 2):
        assert not boxes[a].overlaps(boxes[b].padded(-1)), (a, b)
