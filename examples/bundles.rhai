// The idea of duel.rhai, mended: no vote is ever thrown away. An agent carries a bundle with at
// most one vote of each colour, as a bit mask, and an answer.

fn input(color) {
    #{ bundle: 1 << color, answer: color }
}

fn interact(a, b) {
    // `a` takes every vote that fits into its bundle, and `b` keeps the doubles.
    let doubles = a.bundle & b.bundle;
    a.bundle |= b.bundle;
    b.bundle = doubles;
    // In the end, only the winner has votes that fit into no bundle with others.
    for color in 0..k {
        if a.bundle == 1 << color || b.bundle == 1 << color {
            a.answer = color;
            b.answer = color;
        }
    }
    [a, b]
}

fn output(state) {
    state.answer
}
