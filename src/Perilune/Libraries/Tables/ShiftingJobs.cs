using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>table.insert</c> in general.</summary>
internal sealed class InsertJob : TableJob
{
    private bool _isMeasured;
    private long _position, _shifted;

    protected override JitResult Run(ExternCall call)
    {
        if (!_isMeasured)
        {
            if (!Measure(call, out long length))
            {
                return call.Leave;
            }

            long end = _position = length + 1;
            if (call.Count is not (2 or 3))
            {
                return call.Error("wrong number of arguments to 'insert'");
            }

            if (call.Count == 3 && !call.CheckInteger(2, out _position))
            {
                return JitResult.Panic;
            }

            if (call.Count == 3 && (ulong)(_position - 1) >= (ulong)end)
            {
                return call.ArgumentError(2, "position out of bounds");
            }

            _shifted = _position < end ? end - _position : 0;
            _isMeasured = true;
        }

        return Copy(call, _position, 1, _position + 1, _shifted, backwards: true) && Write(call, 1, _position, call[call.Count])
            ? call.Return()
            : call.Leave;
    }
}

/// <summary><c>table.remove</c> in general.</summary>
internal sealed class RemoveJob : TableJob
{
    private bool _isMeasured, _isRead;
    private long _position, _shifted;
    private Value _removed;

    public override void Trace(ITracer tracer)
    {
        base.Trace(tracer);
        tracer.Reach(_removed);
    }

    protected override JitResult Run(ExternCall call)
    {
        if (!_isMeasured)
        {
            if (!Measure(call, out long length) || !call.OptionalInteger(2, length, out _position))
            {
                return call.Leave;
            }

            if (_position != length && (ulong)(_position - 1) > (ulong)length)
            {
                return call.ArgumentError(2, "position out of bounds");
            }

            _shifted = _position < length ? length - _position : 0;
            _isMeasured = true;
        }

        _isRead = _isRead || Read(call, _position, out _removed);
        return _isRead && Copy(call, _position + 1, 1, _position, _shifted, backwards: false)
            && Write(call, 1, _position + _shifted, default)
            ? call.Return(_removed)
            : call.Leave;
    }
}

/// <summary><c>table.move</c> in general, to the argument <paramref name="target"/>.</summary>
internal sealed class MoveJob(long from, long to, long count, int target) : TableJob
{
    private bool _hasDirection;
    private bool _backwards;

    protected override JitResult Run(ExternCall call)
    {
        // Two proxies may stand for the same elements, and only their __eq can tell.
        if (!_hasDirection && Sequences.Overtakes(from, to, count) && !AreEqual(call, call[1], call[target], out _backwards))
        {
            return call.Leave;
        }

        _hasDirection = true;
        return Copy(call, from, target, to, count, _backwards) ? call.Return(call[target]) : call.Leave;
    }
}
