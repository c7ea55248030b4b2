/** The types that only routines use. */
import { unsupported } from '../../context/sql-error.ts'
import { textType } from './text.ts'
import type { SqlType } from './type.ts'
import { voidType } from './void.ts'

function pseudoType(name: string, oid: number): SqlType<string> {
  const refuse = (): never => {
    throw unsupported(`a value of type ${name}`)
  }
  return { ...voidType, name, internalName: name, oid, parse: refuse, fromJs: refuse }
}

export const triggerType: SqlType<string> = pseudoType('trigger', 2279)

/** The name of a cursor. */
export const refcursorType: SqlType<string> = {
  ...textType,
  name: 'refcursor',
  internalName: 'refcursor',
  oid: 1790,
  category: 'user',
  preferred: false,
}

const POLYMORPHIC_OIDS = [
  ['anyarray', 2277],
  ['anyelement', 2283],
  ['anynonarray', 2776],
  ['anyenum', 3500],
  ['anyrange', 3831],
  ['anycompatible', 5077],
  ['anycompatiblearray', 5078],
] as const

export const POLYMORPHIC_TYPES: readonly SqlType[] = POLYMORPHIC_OIDS.map(([name, oid]) => pseudoType(name, oid))

/** Undefined for any other type. */
export function polymorphicName(typeOid: number): (typeof POLYMORPHIC_OIDS)[number][0] | undefined {
  return POLYMORPHIC_OIDS.find(([, oid]) => oid === typeOid)?.[0]
}
