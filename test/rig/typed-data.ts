export * from '@/sandbox/typed-data'
