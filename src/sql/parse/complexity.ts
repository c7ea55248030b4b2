/**
 * Refuses a statement that is too large or too deep before the parser sees it, because running out of stack or memory
 * leaves the parser unusable. One pass over the tokens gives an upper bound on the depth of the tree: brackets nest,
 * operators, joins and set operations chain, and lists, AND and OR stay flat.
 */
import { required } from '../../context/invariant.ts'
import { MAX_NESTING_DEPTH, MAX_STATEMENT_CHARACTERS, MAX_STATEMENT_TOKENS } from '../../context/limits.ts'
import { sqlError } from '../../context/sql-error.ts'
import { skipBlank, tokenEnd } from './split.ts'

const OPERATOR_CHARACTERS = '+-*/<>=~!@#%^&|`?:'
const OPERATOR_WORDS = new Set('not is isnull notnull in like ilike similar collate at operator escape'.split(' '))
const CLAUSE_WORDS = new Set(['join', 'union', 'intersect', 'except'])
const SEPARATOR_WORDS = new Set(['or', 'when', 'then', 'else'])
const LONGEST_KEYWORD = 9

/** What lies between one pair of brackets. */
class Level {
  /** Joins and set operations, which chain across commas. */
  clauses = 0
  /** Of the expression being read. */
  operators = 0
  nestedDepth = 0
  openBetweens = 0
  #earlierDepth = 0
  readonly isCase: boolean

  constructor(isCase: boolean) {
    this.isCase = isCase
  }

  get depth(): number {
    return this.clauses + Math.max(this.#earlierDepth, this.operators + this.nestedDepth)
  }

  endExpression(): void {
    this.#earlierDepth = this.depth - this.clauses
    this.operators = 0
    this.nestedDepth = 0
  }
}

class DepthGauge {
  readonly #enclosing: Level[] = []
  #level = new Level(false)

  get depth(): number {
    return this.#enclosing.length + this.#level.depth
  }

  readSymbol(symbol: string, followsOperator: boolean): void {
    if (symbol === '(' || symbol === '[') this.#open(false)
    else if (symbol === ')' || symbol === ']') this.#closeBracket()
    else if (symbol === ',') this.#level.endExpression()
    else if (symbol === ';') this.#level = new Level(false)
    else if (OPERATOR_CHARACTERS.includes(symbol)) {
      // A run of symbols is one operator, except that each sign stands alone.
      if (symbol === '+' || symbol === '-' || !followsOperator) this.#level.operators++
    }
  }

  readWord(word: string): void {
    const level = this.#level
    if (word === 'case') this.#open(true)
    else if (word === 'end' && level.isCase) this.#close()
    else if (word === 'and' && level.openBetweens > 0) level.openBetweens--
    else if (word === 'and' || SEPARATOR_WORDS.has(word)) level.endExpression()
    else if (CLAUSE_WORDS.has(word)) level.clauses++
    else if (OPERATOR_WORDS.has(word)) level.operators++
    else if (word === 'between') {
      level.operators++
      level.openBetweens++
    }
  }

  #open(isCase: boolean): void {
    this.#enclosing.push(this.#level)
    this.#level = new Level(isCase)
  }

  #closeBracket(): void {
    while (this.#level.isCase) this.#close()
    if (this.#enclosing.length > 0) this.#close()
  }

  #close(): void {
    const depth = this.#level.depth + 1
    this.#level = required(this.#enclosing.pop(), 'enclosing level')
    this.#level.nestedDepth = Math.max(this.#level.nestedDepth, depth)
  }
}

export function checkComplexity(text: string): void {
  if (text.length <= MAX_NESTING_DEPTH) return
  if (text.length > MAX_STATEMENT_CHARACTERS) {
    throw sqlError('program_limit_exceeded', `statement is longer than ${MAX_STATEMENT_CHARACTERS} characters`)
  }
  const gauge = new DepthGauge()
  let tokens = 0
  let isAfterDot = false
  let operatorEnd = -1
  for (let at = skipBlank(text, 0); at < text.length; ) {
    let end = tokenEnd(text, at)
    const first = text.charAt(at)
    if (isDigit(first)) while (isDigit(text.charAt(end)) || text[end] === '.') end++
    else if (end === at + 1) gauge.readSymbol(first, at === operatorEnd)
    else if (end - at <= LONGEST_KEYWORD && !isAfterDot) gauge.readWord(text.slice(at, end).toLowerCase())
    if (gauge.depth > MAX_NESTING_DEPTH) {
      throw sqlError('statement_too_complex', `statement is nested more than ${MAX_NESTING_DEPTH} levels deep`)
    }
    if (++tokens > MAX_STATEMENT_TOKENS) {
      throw sqlError('program_limit_exceeded', `statement has more than ${MAX_STATEMENT_TOKENS} tokens`)
    }
    if (OPERATOR_CHARACTERS.includes(first)) operatorEnd = end
    isAfterDot = first === '.'
    at = skipBlank(text, end)
  }
}

function isDigit(character: string): boolean {
  return character >= '0' && character <= '9'
}
