// A flawed idea: rivals knock each other out, and whoever is left tells the others.

fn input(color) {
    ["in", color]
}

fn interact(a, b) {
    if a[0] == "in" && b[0] == "in" && a[1] != b[1] {
        [["out", a[1]], ["out", b[1]]]
    } else if a[0] == "in" && b[0] == "out" {
        [a, ["out", a[1]]]
    } else {
        [a, b]
    }
}

fn output(state) {
    state[1]
}
