/**
 * esbuild declares everything at the top of a bundle with `var`. V8 must then load and check each class and constant
 * at every use, where it would compile a `const` into the code, and short statements take about 5% longer.
 */
import ts from 'typescript'

export function restoreConstants(code: string): string {
  const file = ts.createSourceFile('chunk.js', code, ts.ScriptTarget.Latest)
  const assigned = assignedNames(file)
  const isConstant = ({ name, initializer }: ts.VariableDeclaration): boolean =>
    initializer !== undefined && ts.isIdentifier(name) && !assigned.has(name.text)
  let [restored, copiedUpTo] = ['', 0]
  for (const statement of file.statements) {
    const start = statement.getStart(file)
    if (!ts.isVariableStatement(statement) || !code.startsWith('var ', start)) continue
    if (!statement.declarationList.declarations.every(isConstant)) continue
    restored += `${code.slice(copiedUpTo, start)}const`
    copiedUpTo = start + 'var'.length
  }
  return restored + code.slice(copiedUpTo)
}

/** In any scope, which errs on the safe side. */
function assignedNames(file: ts.SourceFile): Set<string> {
  const names = new Set<string>()
  const collect = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) names.add(node.text)
    else if (!ts.isPropertyAccessExpression(node) && !ts.isElementAccessExpression(node)) ts.forEachChild(node, collect)
  }
  const visit = (node: ts.Node): void => {
    const target = targetOf(node)
    if (target !== undefined) collect(target)
    ts.forEachChild(node, visit)
  }
  visit(file)
  return names
}

function targetOf(node: ts.Node): ts.Node | undefined {
  const { FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind
  if (ts.isBinaryExpression(node)) {
    return node.operatorToken.kind >= FirstAssignment && node.operatorToken.kind <= LastAssignment
      ? node.left
      : undefined
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    return node.operator === PlusPlusToken || node.operator === MinusMinusToken ? node.operand : undefined
  }
  const isLoop = ts.isForOfStatement(node) || ts.isForInStatement(node)
  return isLoop && !ts.isVariableDeclarationList(node.initializer) ? node.initializer : undefined
}
