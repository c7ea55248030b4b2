import type { Catalog } from '../catalog/catalog.ts'
import type { Plan, PlanNode } from '../plan/plan.ts'
import { type Instruments, PlanBuilder } from './builder.ts'
import type { Operator } from './operator.ts'
import { buildAggregate } from './operators/aggregate.ts'
import { buildCommonTable, buildRecursive, buildWith } from './operators/common-tables.ts'
import { buildDistinct, buildSetOperation } from './operators/distinct.ts'
import { buildExpand } from './operators/expand.ts'
import { buildHashJoin } from './operators/hash-join.ts'
import { buildLoopJoin } from './operators/loop-join.ts'
import { buildScan } from './operators/scan.ts'
import { buildAppend, buildLimit, buildProject, buildValues, filterOperator } from './operators/simple.ts'
import { buildSort } from './operators/sort.ts'
import { buildFilteredView, buildSystemView } from './operators/system-view.ts'
import { buildWindow } from './window/window.ts'
import { buildWrite } from './write/index.ts'

export function buildOperator(plan: Plan, catalog: Catalog, instruments?: Instruments): Operator {
  return new PlanBuilder({ plan, catalog, instruments, build, slotCount: 0 }).operator(plan.root)
}

function build(node: PlanNode, builder: PlanBuilder): Operator {
  switch (node.kind) {
    case 'scan':
      return buildScan(node, builder)
    case 'systemView':
      return buildSystemView(node)
    case 'feed':
      return { open: () => node.source }
    case 'values':
      return buildValues(node, builder)
    case 'filter': {
      const input = node.input.kind === 'systemView' ? buildFilteredView(node, builder) : builder.operator(node.input)
      return filterOperator(input, builder.condition(node, node.predicate, node.columns))
    }
    case 'project':
      return buildProject(node, builder)
    case 'expand':
      return buildExpand(node, builder)
    case 'loopJoin':
      return buildLoopJoin(node, builder)
    case 'hashJoin':
      return buildHashJoin(node, builder)
    case 'aggregate':
      return buildAggregate(node, builder)
    case 'window':
      return buildWindow(node, builder)
    case 'distinct':
      return buildDistinct(node, builder)
    case 'sort':
      return buildSort(node, builder)
    case 'limit':
      return buildLimit(node, builder)
    case 'append':
      return buildAppend(node, builder)
    case 'setOperation':
      return buildSetOperation(node, builder)
    case 'with':
      return buildWith(node, builder)
    case 'commonTable':
      return buildCommonTable(node, builder)
    case 'recursive':
      return buildRecursive(node, builder)
    case 'insert':
    case 'update':
    case 'delete':
    case 'merge':
    case 'lockRows':
      return buildWrite(node, builder)
  }
}
