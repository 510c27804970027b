// The built-in `circles` as a script, for any k. A state is a map with three colours.

fn input(color) {
    #{ bra: color, ket: color, out: color }
}

// Steps from `bra` round to `ket`, where staying put counts as a full turn.
fn weight(bra, ket) {
    if ket > bra { ket - bra } else { ket + k - bra }
}

fn interact(a, b) {
    let kept = min(weight(a.bra, a.ket), weight(b.bra, b.ket));
    let traded = min(weight(a.bra, b.ket), weight(b.bra, a.ket));
    if traded < kept {
        let ket = a.ket;
        a.ket = b.ket;
        b.ket = ket;
    }
    for agent in [a, b] {
        if agent.bra == agent.ket {
            a.out = agent.bra;
            b.out = agent.bra;
            break;
        }
    }
    [a, b]
}

fn output(state) {
    state.out
}

// Optional. Without it, a state is named by its value.
fn name(state) {
    `<${state.bra}|${state.ket}>${state.out}`
}
