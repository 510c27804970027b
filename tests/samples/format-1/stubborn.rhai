fn input(color) { #{ color: color, fresh: true } }
fn interact(a, b) { a.fresh = false; [a, b] }
fn output(state) { state.color }
