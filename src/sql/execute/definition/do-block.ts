/** DO. Each step runs as the body of a nameless SQL function, and so as a statement nested in this one. */
import { CONDITIONS } from '../../../context/conditions.ts'
import { SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import type { Handler, Step } from '../../parse/block.ts'
import { boolType } from '../../types/boolean.ts'
import { textType } from '../../types/text.ts'
import type { SqlType, Value } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import type { Execution } from '../execution.ts'
import { notice } from './changes.ts'

type StepOf<K extends Step['kind']> = Extract<Step, { readonly kind: K }>

const HANDLER_VARIABLES = ['sqlstate', 'sqlerrm'].map((name) => ({ name, typeOid: textType.oid }))

export function* runDoBlock(steps: readonly Step[], execution: Execution): Task<void> {
  yield* new BlockRun(execution, undefined).steps(steps)
}

/** A code that ends in 000 stands for its whole class. */
function catches({ conditions }: Handler, { code, severity }: SqlError): boolean {
  if (severity !== 'statement' || code === CONDITIONS.query_canceled.code) return false
  return conditions.some((each) => each === 'others' || each === code || each === `${code.slice(0, 2)}000`)
}

class BlockRun {
  readonly #execution: Execution
  /** The error that these steps handle. */
  readonly #caught: SqlError | undefined

  constructor(execution: Execution, caught: SqlError | undefined) {
    this.#execution = execution
    this.#caught = caught
  }

  /** False once RETURN has been reached. */
  *steps(steps: readonly Step[]): Task<boolean> {
    for (const step of steps) if (!(yield* this.#step(step))) return false
    return true
  }

  *#step(step: Step): Task<boolean> {
    switch (step.kind) {
      case 'sql':
        yield* this.#run(step.text, voidType)
        return true
      case 'execute': {
        const text = yield* this.#evaluate(step.expression, textType)
        if (text === null) throw sqlError('null_value_not_allowed', 'query string argument of EXECUTE is null')
        yield* this.#run(String(text), voidType)
        return true
      }
      case 'raise':
        yield* this.#raise(step)
        return true
      case 'reraise':
        throw this.#caught ?? unsupported('RAISE without parameters, other than directly in an exception handler,')
      case 'return':
        return false
      case 'if':
        for (const { condition, steps } of step.branches)
          if (condition === undefined || (yield* this.#evaluate(condition, boolType))) return yield* this.steps(steps)
        return true
      case 'guarded':
        return yield* this.#guarded(step)
    }
  }

  /** The guarded steps are one statement, so that its failure undoes them all. */
  *#guarded({ body, handlers }: StepOf<'guarded'>): Task<boolean> {
    try {
      yield* this.#run(`do 'begin ${body.replaceAll("'", "''")} end'`, voidType)
      return true
    } catch (error) {
      if (!(error instanceof SqlError)) throw error
      const handler = handlers.find((each) => catches(each, error))
      // A migration must not seem to succeed because OTHERS hid a step that cannot be done here.
      const { code } = CONDITIONS.feature_not_supported
      if (handler === undefined || (error.code === code && !handler.conditions.includes(code))) throw error
      return yield* new BlockRun(this.#execution, error).steps(handler.steps)
    }
  }

  *#raise({ level, format, args }: StepOf<'raise'>): Task<void> {
    const values: string[] = []
    for (const argument of args) {
      const printed = `case num_nulls(v) when 1 then '<NULL>' else format('%s', v) end from (select (select ${argument})) s (v)`
      values.push(String(yield* this.#evaluate(printed, textType)))
    }
    const message = String(yield* this.#evaluate(format, textType)).replace(/%%?/g, (mark) => {
      const value = mark === '%%' ? '%' : values.shift()
      if (value === undefined) throw sqlError('syntax_error', 'too few parameters specified for RAISE')
      return value
    })
    if (values.length > 0) throw sqlError('syntax_error', 'too many parameters specified for RAISE')
    if (level === 'exception') throw sqlError('raise_exception', message)
    if (level === 'warning') this.#execution.warn({ level, code: '01000', message })
    if (level === 'notice' || level === 'info') notice(this.#execution, message)
  }

  #evaluate(expression: string, type: SqlType): Task<Value> {
    return this.#run(`select (select ${expression})::pg_catalog.${type.internalName}`, type)
  }

  *#run(body: string, returns: SqlType): Task<Value> {
    const caught = this.#caught
    const definition: FunctionDefinition = {
      kind: 'function',
      id: 0,
      schemaId: 0,
      name: 'inline_code_block',
      args: caught ? HANDLER_VARIABLES : [],
      returnTypeOid: returns.oid,
      returnsSet: false,
      volatility: 'volatile',
      strict: false,
      body,
    }
    const [row] = yield* this.#execution.runSqlFunction(definition, caught ? [caught.code, caught.message] : [])
    return row?.[0] ?? null
  }
}
