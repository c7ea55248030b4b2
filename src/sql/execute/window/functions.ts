/** The window functions that are not aggregates. */
import { sqlError } from '../../../context/sql-error.ts'
import type { WindowFunctionName } from '../../functions/routine.ts'
import type { Value } from '../../types/type.ts'
import type { Framing, Stretch } from './frames.ts'
import type { Partition } from './partition.ts'

export type RowValue = (partition: Partition, index: number) => Value

/** `args` are positions in the row. */
export function windowFunction(name: WindowFunctionName, args: readonly number[], framing: Framing): RowValue {
  const [first = -1, second = -1, third = -1] = args
  switch (name) {
    case 'row_number':
      return (_partition, index) => index + 1
    case 'rank':
      return (partition, index) => partition.startOfPeers(index) + 1
    case 'dense_rank':
      return (partition, index) => partition.groupOf(index) + 1
    case 'percent_rank':
      return (partition, index) => partition.startOfPeers(index) / Math.max(1, partition.rows.length - 1)
    case 'cume_dist':
      return (partition, index) => partition.endOfPeers(index) / partition.rows.length
    case 'ntile':
      return (partition, index) => tileOf(index, partition.rows.length, partition.value(0, first))
    case 'lag':
    case 'lead':
      return (partition, index) => {
        const offset = second < 0 ? 1 : partition.value(index, second)
        if (offset === null) return null
        const target = index + (name === 'lag' ? -1 : 1) * Number(offset)
        if (target >= 0 && target < partition.rows.length) return partition.value(target, first)
        return third < 0 ? null : partition.value(index, third)
      }
    case 'first_value':
      return (partition, index) => nthValue(partition, framing.stretches(partition, index), 1, first)
    case 'last_value':
      return (partition, index) => {
        const last = framing.stretches(partition, index).at(-1)
        return last === undefined || last.start === last.end ? null : partition.value(last.end - 1, first)
      }
    case 'nth_value':
      return (partition, index) => {
        const nth = partition.value(index, second)
        if (nth === null) return null
        if (Number(nth) > 0) return nthValue(partition, framing.stretches(partition, index), Number(nth), first)
        throw sqlError('invalid_argument_for_nth_value_function', 'argument of nth_value must be greater than zero')
      }
  }
}

function nthValue(partition: Partition, stretches: readonly Stretch[], nth: number, position: number): Value {
  let skipping = nth - 1
  for (const { start, end } of stretches) {
    if (start + skipping < end) return partition.value(start + skipping, position)
    skipping -= end - start
  }
  return null
}

/** The first tiles take one row more each, until the rest divide evenly. */
function tileOf(index: number, size: number, tiles: Value): Value {
  if (tiles === null) return null
  const count = Number(tiles)
  if (count <= 0) throw sqlError('invalid_argument_for_ntile_function', 'argument of ntile must be greater than zero')
  const smallSize = Math.floor(size / count)
  const largeCount = size % count
  const rowsInLarge = largeCount * (smallSize + 1)
  return (
    1 +
    (index < rowsInLarge
      ? Math.floor(index / (smallSize + 1))
      : largeCount + Math.floor((index - rowsInLarge) / smallSize))
  )
}
