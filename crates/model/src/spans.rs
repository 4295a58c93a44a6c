//! Which of many stretches, of time or of the route, meet a given one.

/// An interval tree in an array. The spans are in order of their starts, and the middle one of any part is its root.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Spans(Vec<Node>);

#[derive(Debug, Clone, PartialEq)]
struct Node {
    start: f64,
    end: f64,
    /// Its place in the order in which they were given.
    index: usize,
    /// The latest end in the part whose root it is.
    latest: f64,
}

impl Spans {
    /// From each one's start and end.
    pub fn new(spans: impl Iterator<Item = [f64; 2]>) -> Self {
        let node = |(index, [start, end]): (usize, [f64; 2])| Node { start, end, index, latest: end };
        let mut nodes: Vec<Node> = spans.enumerate().map(node).collect();
        nodes.sort_by(|a, b| a.start.total_cmp(&b.start));
        note_latest(&mut nodes);
        Self(nodes)
    }

    /// The rising indices of those that have a point from `from` to `to`, with all ends included.
    pub fn meeting(&self, from: f64, to: f64) -> Vec<usize> {
        let mut found = Vec::new();
        search(&self.0, from, to, &mut found);
        found.sort_unstable();
        found
    }
}

/// Returns the latest end of all.
fn note_latest(part: &mut [Node]) -> f64 {
    let (before, rest) = part.split_at_mut(part.len() / 2);
    let Some((root, after)) = rest.split_first_mut() else { return f64::NEG_INFINITY };
    root.latest = root.end.max(note_latest(before)).max(note_latest(after));
    root.latest
}

fn search(part: &[Node], from: f64, to: f64, found: &mut Vec<usize>) {
    let middle = part.len() / 2;
    let Some(root) = part.get(middle).filter(|root| root.latest >= from) else { return };
    search(&part[..middle], from, to, found);
    if root.start <= to {
        found.extend((root.end >= from).then_some(root.index));
        search(&part[middle + 1..], from, to, found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_look_at_each_span_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut span = || {
            let start = f64::from(random.u8(..40));
            [start, start + f64::from(random.u8(..3).pow(4))]
        };
        for count in 0..60 {
            let all: Vec<[f64; 2]> = (0..count).map(|_| span()).collect();
            let spans = Spans::new(all.iter().copied());
            for [from, to] in (0..20).map(|_| span()) {
                let meets = |&index: &usize| all[index][0] <= to && all[index][1] >= from;
                assert_eq!(spans.meeting(from, to), Vec::from_iter((0..count).filter(meets)));
            }
        }
    }
}
