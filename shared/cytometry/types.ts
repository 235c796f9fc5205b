// What the rest of the program knows of FCS files and workspaces. The functions are:
//   workspace.ts  isWorkspace(head: Uint8Array): boolean
//                 readWorkspace(file: InputFile): Promise<Workspace>
//   fcs.ts        readFcsHeader(file: InputFile): Promise<FcsHeader>
//   gate-file.ts  gateFile(file: InputFile, gating: Gating, requests: readonly CountRequest[],
//                          populations: 'all' | 'needed'): Promise<GatedFile>
// Each throws an InputError for a damaged file. Everything here survives JSON.
import type { Notice } from '../base/notices.ts';
import type { Gating } from './gating.ts';

export interface FcsChannel {
  /** `$PnN`. */
  name: string;
  /** `$PnS`, or an empty string. */
  label: string;
}

export interface FcsHeader {
  /** Such as "FCS3.1". */
  version: string;
  /** The names are in upper case, and the values are trimmed. */
  keywords: Record<string, string>;
  channels: FcsChannel[];
  events: number;
  notices: Notice[];
}

export interface Population {
  /** The names from the root, joined by "/". A name may itself hold "/". No two populations of a sample share a path. */
  path: string;
  /** The sample's own spelling of the path, if `path` follows that of other samples. */
  writtenPath?: string;
  name: string;
  /** The parent's path. A population at the top has none. */
  parent?: string;
  /** A Boolean population is made of others by AND, OR or NOT. */
  kind: 'gate' | 'boolean';
  /** The count that the workspace holds, if it holds one. */
  storedCount?: number;
  /** Why it cannot be gated, as a sentence that names the population at fault, which may be one that it depends on. */
  refusal?: string;
}

/** A tree of gates. Parents come before their children. */
export interface GateTree {
  populations: Population[];
  gating: Gating;
}

export interface WorkspaceSample extends GateTree {
  id: string;
  name: string;
  /** The names that its FCS file may have, best first. None holds a folder. */
  fileNames: string[];
  /** The number of events that its file must have, if the workspace says. */
  events?: number;
  /** As the workspace spells them. */
  keywords: Record<string, string>;
  /** The names of the groups that it is in. */
  groups: string[];
}

export interface Workspace {
  format: 'flowjo-10' | 'flowjo-9' | 'gating-ml';
  /** Gating-ML names no samples. */
  samples: WorkspaceSample[];
  /** The name of every group. */
  groups: string[];
  /** Only for Gating-ML: the tree that gates every FCS file. */
  everyFile?: GateTree;
  notices: Notice[];
}

export interface CountRequest {
  /** A population's full path, or an empty string for all events. */
  parent: string;
  /** Full paths, at most `LIMITS.markers` of them. */
  markers: string[];
}

export interface CombinationCounts {
  parentCount: number;
  /** Each combination that has events, in rising order. The first marker is the lowest bit. */
  combinations: [combination: number, count: number][];
}

export interface GatedFile {
  events: number;
  /**
   * By path. With 'needed', these are the requests' populations and all that they depend on. With 'all', a population
   * that cannot be gated is left out with a warning, unless a request needs it, which is an error.
   */
  counts: Record<string, number>;
  /** One for each request, in order. */
  requests: CombinationCounts[];
  notices: Notice[];
}
