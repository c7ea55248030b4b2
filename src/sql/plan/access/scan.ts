/** Chooses how to read a table: in full, through ranges of one index, or through several indexes for an OR. */
import type { Expression, SortKey, TableScan } from '../../bind/algebra.ts'
import { isSameExpression } from '../../bind/walk.ts'
import { COSTS, costOfFirst, sorting } from '../costs.ts'
import { allOf, type ColumnSet, comparable, idsOf, withColumnsOf } from '../expressions.ts'
import type { Estimate, IndexPath, PlanNode } from '../plan.ts'
import { expressionsOf, type Planner, type Request } from '../request.ts'
import { selectivityOfAll } from '../selectivity.ts'
import { isImpossible, noRows, sorted } from '../steps.ts'
import { alternativesOf, type Restriction, restrictionsOf } from './restrictions.ts'
import { directionFor, type MatchedRange, matchRange, type UsableIndex, usableIndexes } from './usable-index.ts'

interface Route {
  readonly index: UsableIndex
  readonly ranges: readonly MatchedRange[]
}

interface Candidate {
  /** None for a full scan. */
  readonly routes: readonly Route[]
  /** The OR that the ranges come from. */
  readonly disjunction: Expression | undefined
  readonly rowsRead: number
  readonly startupCost: number
  readonly cost: number
}

export function planScan(planner: Planner, scan: TableScan, request: Request): PlanNode {
  planner.statistics.register(scan)
  if (isImpossible(request.predicates)) return noRows([...scan.columns, scan.rowKey])
  return new ScanChoice(planner, scan, request).plan()
}

class ScanChoice {
  readonly #planner: Planner
  readonly #scan: TableScan
  readonly #request: Request
  readonly #local: ColumnSet
  readonly #indexes: readonly UsableIndex[]
  readonly #restrictions: readonly Restriction[]

  constructor(planner: Planner, scan: TableScan, request: Request) {
    this.#planner = planner
    this.#scan = scan
    this.#request = request
    this.#local = idsOf(scan.columns).add(scan.rowKey.id)
    this.#indexes = usableIndexes(scan, request.predicates, planner.session)
    this.#restrictions = this.#indexes.length === 0 ? [] : restrictionsOf(request.predicates, this.#local)
  }

  plan(): PlanNode {
    const routes = this.#indexes.map((index) => ({ index, ranges: [matchRange(index, this.#restrictions)] }))
    const lookups = routes.filter(({ ranges }) => ranges.every(({ isUnique, seeks }) => isUnique && seeks === 1))
    const lookup = lookups.find(({ index }) => index.isClustered) ?? lookups[0]
    if (lookup !== undefined) {
      // No statistics are read, so that this plan never has to be made again.
      const candidate = this.#candidate([lookup], undefined)
      return this.#node(candidate, { ...candidate, rows: 1 }, false, [])
    }
    const candidates = [...routes.map((route) => this.#candidate([route], undefined)), ...this.#disjunctions()]
    return this.#cheapest([this.#fullScan(), ...candidates])
  }

  #cheapest(candidates: readonly Candidate[]): PlanNode {
    const { predicates, limit } = this.#request
    const order = this.#request.order.filter(({ expression }) => !this.#isFixed(expression))
    const matchingRows = this.#tableRows() * selectivityOfAll(predicates, this.#local, this.#planner.statistics)
    const rows = Math.max(
      1,
      candidates.reduce((least, { rowsRead }) => Math.min(least, rowsRead), matchingRows),
    )
    const hasEquality = candidates.some(isByEquality)
    const options = candidates.map((candidate) => {
      const direction = order.length === 0 ? 'forward' : this.#direction(candidate, order)
      const estimate = { rows, startupCost: candidate.startupCost, cost: candidate.cost }
      const stopsEarly = order.length > 0 && direction !== undefined && limit !== undefined
      const isBarred = hasEquality && !stopsEarly && !isRestricted(candidate)
      const cost = costOfFirst(direction ? estimate : sorting(estimate, limit?.rows), limit?.rows)
      return { candidate, direction, estimate, cost: isBarred ? Number.POSITIVE_INFINITY : cost }
    })
    const { candidate, direction, estimate } = options.reduce((best, other) => (other.cost < best.cost ? other : best))
    const remaining = direction === undefined ? order : []
    const node = this.#node(candidate, estimate, direction === 'backward', remaining)
    return sorted(this.#planner, node, { ...this.#request, order: remaining })
  }

  #tableRows(): number {
    return this.#planner.statistics.rowsIn(this.#scan.table.space)
  }

  #fullScan(): Candidate {
    const rowsRead = this.#tableRows()
    return {
      routes: [],
      disjunction: undefined,
      rowsRead,
      startupCost: COSTS.fullScan,
      cost: COSTS.fullScan + rowsRead,
    }
  }

  #candidate(routes: readonly Route[], disjunction: Expression | undefined): Candidate {
    let rowsRead = 0
    let cost = 0
    let startupCost = 0
    for (const { index, ranges } of routes) {
      for (const range of ranges) {
        const rows = this.#rowsIn(index, range)
        rowsRead += rows
        cost += range.seeks * COSTS.seek + rows * (index.isClustered ? 1 : 1 + COSTS.seek)
        if (range.used.length === 0 && index.definition.predicate === undefined) startupCost = COSTS.fullScan
      }
    }
    return { routes, disjunction, rowsRead, startupCost, cost: startupCost + cost }
  }

  #rowsIn({ definition }: UsableIndex, range: MatchedRange): number {
    if (range.isUnique) return range.seeks
    const { statistics } = this.#planner
    const conjuncts = range.used.map(({ conjunct }) => conjunct)
    const entries = definition.predicate === undefined ? this.#tableRows() : statistics.rowsIn(definition.space)
    // Of two indexes that seem to find one row, the one that tests more columns is the safer.
    return Math.max(1, entries * selectivityOfAll(conjuncts, this.#local, statistics)) + 0.1 / (1 + conjuncts.length)
  }

  /** For each OR whose arms can all use an index: each index that serves them all, and each arm with its best. */
  #disjunctions(): Candidate[] {
    if (this.#indexes.length === 0) return []
    const candidates: Candidate[] = []
    for (const disjunction of this.#request.predicates) {
      const alternatives = disjunction.kind === 'or' ? alternativesOf(disjunction, this.#local) : undefined
      const arms = alternatives?.map((own) => this.#routesForArm(own))
      if (arms === undefined || arms.some((routes) => routes.length === 0)) continue
      for (const index of this.#indexes) {
        const routes = arms.flat().filter((route) => route.index === index)
        if (routes.length === arms.length) candidates.push(this.#candidate(mergeRoutes(routes), disjunction))
      }
      const costOf = (route: Route): number => this.#candidate([route], undefined).cost
      const best = mergeRoutes(arms.map((routes) => routes.reduce((a, b) => (costOf(b) < costOf(a) ? b : a))))
      if (best.length > 1) candidates.push(this.#candidate(best, disjunction))
    }
    return candidates
  }

  #routesForArm(own: readonly Restriction[]): Route[] {
    const all = [...own, ...this.#restrictions]
    return this.#indexes.flatMap((index) => {
      const range = matchRange(index, all)
      return range.used.some((restriction) => own.includes(restriction)) ? [{ index, ranges: [range] }] : []
    })
  }

  #isFixed(expression: Expression): boolean {
    return this.#restrictions.some(
      ({ subject, match }) =>
        (match?.kind === 'null' || (match?.kind === 'values' && match.values.length === 1)) &&
        isSameExpression(subject, comparable(expression)),
    )
  }

  #direction({ routes }: Candidate, order: readonly SortKey[]): 'forward' | 'backward' | undefined {
    const [route] = routes
    if (route === undefined || routes.length > 1) return undefined
    // Entries with equal parts are in the order of their rows' keys, and no two rows tie on those.
    const rowKey = this.#indexes.find(({ isClustered }) => isClustered)?.parts
    const parts = route.index.isClustered ? route.index.parts : [...route.index.parts, ...(rowKey ?? [])]
    const varying = parts.filter(({ expression }) => !this.#isFixed(expression))
    return directionFor(rowKey ? order.slice(0, varying.length) : order, varying, this.#scan)
  }

  #node({ routes, disjunction }: Candidate, estimate: Estimate, reverse: boolean, order: readonly SortKey[]): PlanNode {
    const applied = routes.flatMap(({ ranges }) => ranges.flatMap(({ used }) => used))
    const isApplied = (predicate: Expression): boolean =>
      disjunction === undefined &&
      applied.some(({ conjunct, bound }) => conjunct === predicate && bound?.operator !== 'like')
    const filter = allOf(this.#request.predicates.filter((predicate) => !isApplied(predicate)))
    const read = withColumnsOf([], [filter, ...expressionsOf(order)])
    const source = this.#scan
    const columns = [...source.columns, source.rowKey].filter(({ id }) => read.has(id) || this.#request.needed.has(id))
    const { rows, startupCost, cost } = estimate
    return { kind: 'scan', source, paths: routes.map(pathOf), reverse, filter, columns, rows, startupCost, cost }
  }
}

function isByEquality({ routes }: Candidate): boolean {
  const hasEquality = ({ matches }: MatchedRange): boolean => matches.some(({ kind }) => kind !== 'null')
  return routes.length > 0 && routes.every(({ ranges }) => ranges.every(hasEquality))
}

function isRestricted({ startupCost }: Candidate): boolean {
  return startupCost < COSTS.fullScan
}

function mergeRoutes(routes: readonly Route[]): Route[] {
  return [...new Set(routes.map(({ index }) => index))].map((index) => ({
    index,
    ranges: routes.flatMap((route) => (route.index === index ? route.ranges : [])),
  }))
}

function pathOf({ index, ranges }: Route): IndexPath {
  return {
    index: index.definition,
    partTypes: index.parts.map(({ expression }) => expression.type),
    ranges: ranges.map(({ matches, bounds, used }) => ({
      matches,
      bounds,
      conditions: used.map(({ conjunct }) => conjunct),
    })),
  }
}
