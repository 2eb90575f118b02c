import type { Desk } from "../../desk/desk";
import { wordNumber } from "../../desk/sheet";
import { counted } from "../../dom";
import type { Edge, GraphNode } from "../../types";
import type { LayerEditor } from "..";
import { chosenWords, on, single, tidy } from "../commands";
import { add, edgeTo, link, relabel, rename } from "./gestures";
import { help } from "./help";
import { typingPenman } from "./typing";

const isWord = (id: string) => wordNumber(id) !== null;

/** The one node that is chosen by itself, and not through a word. */
function chosenNode({ selection, sheet }: Desk): GraphNode | undefined {
  const [id, ...others] = selection.chosen.filter((id) => !isWord(id) && id !== "root");
  return id && !others.length ? sheet.node(id) : undefined;
}

/** The selected edge, else the one between two chosen nodes, else the one above a single node. */
function chosenEdge(desk: Desk): Edge | undefined {
  const { selection, sheet } = desk;
  const ends = selection.chosen.map((id) => sheet.node(id)?.id);
  const between = (edge: Edge) =>
    ends.length === 2 && ends.includes(edge.head) && ends.includes(edge.dependent);
  const edge = selection.edge ?? sheet.graph.edges.find(between) ?? edgeTo(desk, single(desk));
  return edge?.label ? edge : undefined;
}

const concept = (desk: Desk) => single(desk)?.kind === "concept" && single(desk);
const reification = (desk: Desk) => single(desk)?.label.endsWith("-91") && single(desk);
const lowerConcept = (desk: Desk) => Boolean(edgeTo(desk, single(desk))) && concept(desk);
const plainEdge = (desk: Desk) =>
  !reification(desk) && !/^:(ARG|op|snt)\d/.test(chosenEdge(desk)?.label ?? "") && chosenEdge(desk);
const bareWords = (desk: Desk) =>
  !single(desk) && chosenWords(desk).length > 0 && chosenWords(desk);
const anything = ({ selection }: Desk) => !selection.edge && selection.chosen;

const onNode = (action: string) => (desk: Desk, node: GraphNode) =>
  desk.edit({ action, nodes: [node.id] });
const onEdge = (action: string) => (desk: Desk, edge: Edge) =>
  desk.edit({ action, nodes: [edge.head, edge.dependent], value: edge.label });

export const amr: LayerEditor = {
  textTitle: "PENMAN",
  placeholder: "(want-01 :ARG0 (boy))",
  hint: "Click a word to add its concept. Drag a node to its head; with Alt, to share it.",
  colours:
    /(?<faint>(?<!\S)#.*|~e\.[\d,]+|(?<=\s)\/(?=\s))|(?<string>"(?:\\.|[^"\\])*")|(?<operator>:[\w-]+)|(?<variable>(?<=\()[^\s()]+(?=\s*\/))/g,
  crib: [
    ["(b / boy)", "a variable and its concept"],
    [":ARG0 (b / boy)", "a role, to a new node"],
    [":ARG0 b", "a re-entrancy"],
    [":ARG0-of", "an inverse role"],
    [":polarity -", "negation"],
    ["boy~e.1", "aligned to the second word"],
    ["Ctrl+Space", "what can be written here"],
  ],
  commands: [
    on(single, "C", "Concept", rename),
    on(bareWords, "C", "Add concept", (desk, words) =>
      add(desk, "word", words, chosenNode(desk)?.id),
    ),
    on(chosenEdge, "L", "Role", relabel),
    on(concept, "B", "Add below", (desk, node) => add(desk, "word", [], node.id)),
    on(anything, "M", "Template", (desk) =>
      add(desk, "template", chosenWords(desk), chosenNode(desk)?.id),
    ),
    on(
      (desk) => chosenWords(desk).length > 0 && chosenNode(desk),
      "G",
      "Align",
      (desk, node) => desk.edit({ action: "align", nodes: [node.id, ...chosenWords(desk)] }),
    ),
    on(concept, "X", "Negate", onNode("negate")),
    on(chosenEdge, "V", "Invert", onEdge("invert")),
    on(plainEdge, "Y", "Reify", onEdge("reify")),
    on(reification, "Y", "Dereify", onNode("dereify")),
    on(lowerConcept, "R", "Top", onNode("top")),
    on(single, "Delete", "Delete", onNode("delete")),
    on((desk) => !single(desk) && chosenEdge(desk), "Delete", "Remove edge", onEdge("remove-edge")),
    tidy,
  ],
  typing: typingPenman,
  completes: /[^\s()/]*/,
  helpsOnHover: true,
  help,
  link,
  activate(desk, id) {
    if (desk.sheet.node(id) || desk.selection.nodes.length) return false;
    desk.selection.only(id);
    void add(desk, "word", [id]);
    return true;
  },
  drag(desk, from, to) {
    if (isWord(from) || !isWord(to) || from === "root") return false;
    void desk.edit({ action: "align", nodes: [from, to] });
    return true;
  },
  openEdge: relabel,
  openNode: rename,
  markWords: ({ drawn }) => ({ uncovered: (drawn.measures.uncovered ?? []) as number[] }),
  summary({ concepts, uncovered }) {
    const bare = (uncovered as number[]).length;
    const lack = bare ? ` · ${counted(bare, "word")} without one` : "";
    return `${counted(concepts as number, "concept")}${lack}`;
  },
};
