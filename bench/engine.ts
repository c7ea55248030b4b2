/** What a workload asks of a database. SQL is written with `$1` parameters, in what all of them understand. */
export type Row = Record<string, unknown>

export interface Statements {
  query(text: string, params?: readonly unknown[]): Promise<{ rows: Row[] }>
}

export interface Engine extends Statements {
  /** Runs the body again if it loses a conflict. */
  transaction(body: (transaction: Statements) => Promise<void>): Promise<void>
  close(): Promise<void>
}

export interface EngineSettings {
  readonly directory: string
  readonly clients: number
  readonly postgresPort: number
}

export const ENGINES = {
  Furlong: async (settings) => (await import('./engines/furlong.ts')).openFurlong(settings),
  SQLite: async (settings) => (await import('./engines/sqlite.ts')).openSqlite(settings),
  PGlite: async (settings) => (await import('./engines/pglite.ts')).openPglite(settings),
  Turso: async (settings) => (await import('./engines/turso.ts')).openTurso(settings),
  'Turso, concurrent': async (settings) => (await import('./engines/turso.ts')).openConcurrentTurso(settings),
  PostgreSQL: async (settings) => (await import('./engines/postgres.ts')).openPostgres(settings),
} satisfies Record<string, (settings: EngineSettings) => Promise<Engine>>

export type EngineName = keyof typeof ENGINES

export function isEngineName(name: string): name is EngineName {
  return Object.hasOwn(ENGINES, name)
}
