/**
 * Type-checks the `ts` blocks of README.md and docs/, and every `@example` in src/. Each is a module of its own,
 * which may use what test/snippets/ambient.d.ts declares. Given paths, it checks only the snippets under them.
 */
import { readdirSync, readFileSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import ts from 'typescript'

interface Snippet {
  readonly path: string
  /** From 1. */
  readonly firstLine: number
  readonly code: string
}

const root = resolve(import.meta.dirname, '..')
const AMBIENT = join(root, 'test', 'snippets', 'ambient.d.ts')
const FENCED_BLOCK = /^ *```(?:ts|typescript)\n(.*?)^ *```$/dgms
/** An example runs to the next tag, or to the end of its comment. */
const EXAMPLE = /^ *\* @example.*\n((?: *\*(?!\/| @).*\n)*)/dgm

function filesUnder(directory: string, extension: string): string[] {
  const names = readdirSync(join(root, directory), { recursive: true, encoding: 'utf8' })
  return names.filter((name) => name.endsWith(extension)).map((name) => join(root, directory, name))
}

function snippetsIn(path: string): Snippet[] {
  const text = readFileSync(path, 'utf8')
  const isPage = path.endsWith('.md')
  return [...text.matchAll(isPage ? FENCED_BLOCK : EXAMPLE)].map(({ 1: body = '', indices }) => ({
    path,
    firstLine: text.slice(0, indices?.[1]?.[0]).split('\n').length,
    code: isPage ? body : body.replace(/^ *\* ?(```.*)?/gm, ''),
  }))
}

/** The project's own options, with the package's names leading to its sources. */
function compilerOptions(): ts.CompilerOptions {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile)
  return {
    ...ts.convertCompilerOptionsFromJson(config.compilerOptions, root).options,
    moduleDetection: ts.ModuleDetectionKind.Force,
    paths: {
      furlong: [join(root, 'src/index.ts')],
      'furlong/*': [join(root, 'src/*/index.ts'), join(root, 'src/integrations/*/index.ts')],
    },
  }
}

function problemsIn(snippets: readonly Snippet[]): string[] {
  // Blank lines in front make the compiler's line numbers those of the page.
  const modules = new Map(
    snippets.map(({ path, firstLine, code }) => [`${path}#${firstLine}.ts`, '\n'.repeat(firstLine - 1) + code]),
  )
  const options = compilerOptions()
  const host = ts.createCompilerHost(options)
  host.readFile = (path) => modules.get(path) ?? ts.sys.readFile(path)
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors
  const roots = [AMBIENT, ...modules.keys()]
  // Without the library check, a misspelt type in the ambient file would silently be `any`.
  const program = ts.createProgram(roots, { ...options, skipLibCheck: false }, host)
  return roots
    .map((path) => program.getSourceFile(path))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(describe)
}

function describe({ file, start = 0, messageText }: ts.Diagnostic): string {
  const message = ts.flattenDiagnosticMessageText(messageText, '\n')
  if (file === undefined) return message
  const path = relative(root, file.fileName.replace(/#\d+\.ts$/, ''))
  return `${path}:${file.getLineAndCharacterOfPosition(start).line + 1}: ${message}`
}

const wanted = process.argv.slice(2).map((path) => resolve(path))
const snippets = [join(root, 'README.md'), ...filesUnder('docs', '.md'), ...filesUnder('src', '.ts')]
  .filter((path) => wanted.length === 0 || wanted.some((prefix) => path.startsWith(prefix)))
  .flatMap(snippetsIn)
const problems = snippets.length === 0 ? ['There are no snippets there.'] : problemsIn(snippets)
console.log(problems.join('\n') || `${snippets.length} snippets type-check.`)
process.exitCode = problems.length === 0 ? 0 : 1
