//! An order of elimination: the elements of each patch by halves, and then ever larger clusters of patches.

use std::collections::{BTreeMap, BTreeSet};

use super::bisection::{NONE, Ties, bisection};
use super::element::Element;
use crate::assembly::operator::PlateOperator;
use crate::parallel;
use crate::solver::{Dissection, Elements, Front, Groups, Node};

/// An element with fewer vertices than this is eliminated faster at once than in halves.
const SMALLEST_CUT: usize = 65;

/// A group of the skeleton has at most this many patches, unless there would be too few groups.
const LARGEST_GROUP: usize = 256;
const FEWEST_GROUPS: usize = 4;

/// The operator as a sum of dense matrices, one for some nodes of a tree.
pub(crate) struct ElementTree<'a> {
    operator: &'a PlateOperator<'a>,
    terms: Vec<Option<Summand>>,
    /// The number of patches below each node.
    patches: Vec<usize>,
    children: Vec<Vec<usize>>,
}

enum Summand {
    Element(Element),
    Column(usize),
}

impl PlateOperator<'_> {
    /// Returns the operator as a sum of dense matrices, for Cholesky.
    pub(crate) fn element_tree(&self) -> ElementTree<'_> {
        ElementTree::new(self)
    }
}

impl<'a> ElementTree<'a> {
    fn new(operator: &'a PlateOperator<'a>) -> Self {
        let (domain, space) = (&operator.quadrature.model.domain, operator.unknowns.space());
        let (clusters, columns) = clusters(operator);
        let mut cluster_of = vec![0; domain.patches().len()];
        for (cluster, patches) in clusters.iter().enumerate() {
            patches.iter().for_each(|&patch| cluster_of[patch] = cluster);
        }
        let mut ties: Ties = vec![Vec::new(); clusters.len()];
        for sides in domain.interfaces().iter().map(|interface| interface.sides) {
            let [a, b] = sides.map(|at| cluster_of[at.patch]);
            let shared = space.nets()[sides[0].patch].n[sides[0].side.along()] - 1;
            if a != b {
                ties[a].push((b, shared));
                ties[b].push((a, shared));
            }
        }
        let centre = |patches: &Vec<usize>| {
            let [low, high] = domain.patches()[patches[0]].hull();
            low.midpoint(high)
        };
        let parents = bisection(&Vec::from_iter(clusters.iter().map(centre)), &ties);
        let mut halves = vec![Vec::new(); parents.len()];
        for (half, &parent) in parents.iter().enumerate().filter(|(_, parent)| **parent != NONE) {
            halves[parent].push(half);
        }
        let mut tree =
            Self { operator, terms: Vec::new(), patches: Vec::new(), children: Vec::new() };
        tree.add_cluster(parents.len() - 1, &halves, &clusters, &columns);
        tree
    }

    /// Groups of whole patches. The deflection at their corners is primal, and so is the normal rotation at
    /// either end of each interface; next to a point where three groups meet, all is.
    pub(crate) fn groups(&self) -> Groups {
        let (unknowns, roots) = (&self.operator.unknowns, self.roots());
        let (space, mut primal) = (unknowns.space(), vec![false; unknowns.len()]);
        let mut group_of = vec![0; space.nets().len()];
        for (node, term) in self.terms.iter().enumerate() {
            if let Some(Summand::Element(element)) = term {
                group_of[element.patch] = roots.partition_point(|&root| root < node);
            }
        }
        for (patch, side, normals) in space.interfaces() {
            let (net, along) = (&space.nets()[patch], side.along());
            let edges = net.n[along] - 1;
            let ends = [0, edges].map(|k| net.side_vertex(side, k, 0));
            let copies = ends.into_iter().flat_map(|vertex| space.copies(vertex));
            let met = BTreeSet::from_iter(copies.map(|copy| group_of[space.place(copy).0]));
            ends.into_iter().for_each(|vertex| primal[space.owner(vertex)] = true);
            for k in 0..edges {
                primal[unknowns.slot_entry(normals.slot(k))] =
                    met.len() > 2 || k == 0 || k == edges - 1;
                if met.len() > 2 {
                    primal[space.owner(net.side_vertex(side, k, 0))] = true;
                    unknowns
                        .of_slot(net.side_slot(side, along, k, 0))
                        .inspect(|&entry| primal[entry] = true);
                }
            }
        }
        Groups { roots, primal }
    }

    /// Returns the node of each group, ascending. The patches over a column stay together.
    fn roots(&self) -> Vec<usize> {
        let top = self.terms.len() - 1;
        let most = (self.patches[top] / FEWEST_GROUPS).clamp(1, LARGEST_GROUP);
        let (mut roots, mut waiting) = (Vec::new(), vec![top]);
        while let Some(node) = waiting.pop() {
            match self.patches[node] > most && self.terms[node].is_none() {
                true => waiting.extend(&self.children[node]),
                false => roots.push(node),
            }
        }
        roots.sort_unstable();
        roots
    }

    fn add(&mut self, term: Option<Summand>, children: Vec<usize>, patches: usize) -> usize {
        self.patches
            .push(patches + children.iter().map(|&child| self.patches[child]).sum::<usize>());
        self.terms.push(term);
        self.children.push(children);
        self.terms.len() - 1
    }

    fn add_cluster(
        &mut self,
        node: usize,
        halves: &[Vec<usize>],
        clusters: &[Vec<usize>],
        columns: &[Vec<usize>],
    ) -> usize {
        let Some(patches) = clusters.get(node) else {
            let half = |&half: &usize| self.add_cluster(half, halves, clusters, columns);
            let children = halves[node].iter().map(half).collect();
            return self.add(None, children, 0);
        };
        let mut top = self.add_patch(patches[0]);
        for &patch in &patches[1..] {
            let next = self.add_patch(patch);
            top = self.add(None, vec![top, next], 0);
        }
        columns[node].iter().fold(top, |top, &k| self.add(Some(Summand::Column(k)), vec![top], 0))
    }

    fn add_patch(&mut self, patch: usize) -> usize {
        let cells =
            self.operator.quadrature.on(patch).tables.map(|tables| 0..tables.rule.cells.len());
        let top = self.add_element(Element { patch, cells });
        self.patches[top] = 1;
        top
    }

    /// Halves share p rows of splines, so a cut pays only if it leaves each some of its own.
    fn add_element(&mut self, element: Element) -> usize {
        let rule = self.operator.quadrature.on(element.patch);
        let n = [0, 1].map(|d| element.splines(rule, d).len());
        let pays = |&d: &usize| {
            element.cells[d].len() > 1
                && n[d] > 2 * rule.net.knots[d].degree()
                && n[0] * n[1] >= SMALLEST_CUT
        };
        let Some(d) = (0..2).filter(pays).max_by_key(|&d| n[d]) else {
            return self.add(Some(Summand::Element(element)), Vec::new(), 0);
        };
        let (start, end) = (element.cells[d].start, element.cells[d].end);
        let halves = [start..start.midpoint(end), start.midpoint(end)..end].map(|cells| {
            let mut half = element.clone();
            half.cells[d] = cells;
            self.add_element(half)
        });
        self.add(None, halves.into(), 0)
    }

    /// Returns the unknowns over a column, each with the weight of one copy.
    fn carried(&self, column: usize) -> impl Iterator<Item = (u32, f64)> {
        let unknowns = &self.operator.unknowns;
        let weights = self.operator.columns()[column].weights.iter();
        let owners = weights.map(|&(copy, weight)| (unknowns.space().owner(copy), weight));
        owners
            .filter(|&(vertex, _)| unknowns.free()[vertex])
            .map(|(vertex, weight)| (vertex as u32, weight))
    }
}

impl Elements for ElementTree<'_> {
    fn dissection(&self) -> Dissection {
        let node = |(term, children): (&Option<Summand>, &Vec<usize>)| Node {
            children: children.clone(),
            unknowns: match term {
                None => Vec::new(),
                Some(Summand::Element(element)) => element.unknowns(self.operator),
                Some(Summand::Column(k)) => self.carried(*k).map(|(entry, _)| entry).collect(),
            },
        };
        let nodes = parallel::map(self.terms.iter().zip(&self.children), node);
        Dissection { len: self.operator.unknowns.len(), nodes }
    }

    fn add_to(&self, node: usize, places: &[u32], front: &mut Front) {
        match &self.terms[node] {
            None => {}
            Some(Summand::Element(element)) => {
                element.add_to(self.operator, places, front);
                for &place in places {
                    front.column_mut(place as usize)[0] *= 1.0 + self.operator.regularisation;
                }
            }
            Some(Summand::Column(k)) => {
                let weights: Vec<_> = places
                    .iter()
                    .zip(self.carried(*k))
                    .map(|(&at, (_, weight))| (at as usize, weight))
                    .collect();
                let stiffness = self.operator.columns()[*k].stiffness;
                for &(place, a) in &weights {
                    for &(other, b) in weights.iter().filter(|other| other.0 >= place) {
                        front.column_mut(place)[other - place] += stiffness * a * b;
                    }
                }
            }
        }
    }
}

/// Returns the patches that are eliminated together, and the columns under each such cluster. A column ties all of its
/// footprint.
fn clusters(operator: &PlateOperator) -> (Vec<Vec<usize>>, Vec<Vec<usize>>) {
    let (domain, space) = (&operator.quadrature.model.domain, operator.unknowns.space());
    let mut leaders = Vec::from_iter(0..domain.patches().len());
    let leader = |leaders: &[usize], patch: usize| {
        std::iter::successors(Some(patch), |&k| Some(leaders[k]).filter(|&next| next != k))
            .last()
            .unwrap_or(patch)
    };
    let patch_of = |weight: &(usize, f64)| space.place(weight.0).0;
    for column in operator.columns() {
        for pair in column.weights.windows(2) {
            let [a, b] = [&pair[0], &pair[1]].map(|weight| leader(&leaders, patch_of(weight)));
            leaders[a.max(b)] = a.min(b);
        }
    }
    let mut clusters = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
    (0..leaders.len())
        .for_each(|patch| clusters.entry(leader(&leaders, patch)).or_default().0.push(patch));
    for (k, column) in operator.columns().iter().enumerate() {
        let patch = column.weights.first().map_or(0, patch_of);
        clusters.entry(leader(&leaders, patch)).or_default().1.push(k);
    }
    clusters.into_values().unzip()
}
