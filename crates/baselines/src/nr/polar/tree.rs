//! The decoding tree: which runs of inputs can be decided at once.

use super::segment::Segment;

/// What the inputs below a node carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// Nothing: the node's bits are zero.
    Frozen,
    /// Data in the last alone: the node's bits are all equal.
    Repetition,
    /// The same with a parity-check bit.
    Parity,
    /// Data in each: the node's bits can be anything.
    Free,
    /// Anything else.
    Mixed,
}

/// The root is node 1, and the halves of node i are 2i and 2i + 1.
pub(super) fn nodes(segment: &Segment) -> Vec<Node> {
    let mut nodes = vec![Node::Frozen; 2 * segment.len];
    segment.data.iter().for_each(|input| nodes[segment.len + input] = Node::Repetition);
    segment.parities.iter().for_each(|input| nodes[segment.len + input] = Node::Parity);
    // Parity checks need each data bit by itself.
    let may_be_free = segment.parities.is_empty();
    for index in (1..segment.len).rev() {
        nodes[index] = match (nodes[2 * index], nodes[2 * index + 1]) {
            (Node::Frozen, last @ (Node::Frozen | Node::Repetition | Node::Parity)) => last,
            (Node::Repetition, Node::Repetition) if may_be_free && 2 * index >= segment.len => {
                Node::Free
            }
            (Node::Free, Node::Free) => Node::Free,
            _ => Node::Mixed,
        };
    }
    nodes
}
